import type { MemberKind } from '../describe/method.js';

/** What can intercept a member: an `Enhancer` as it is, one with `setFields`, or only the weaver. */
export type Reach = 'enhancer' | 'fields' | 'weaver';

/** One method, getter, setter or function-valued field. */
export interface InspectedMember {
  /** A private member's name starts with `#`. */
  readonly name: string | symbol;
  /** `'method'`, `'getter'`, `'setter'`, or `'field'` for a field that holds a function. */
  readonly kind: MemberKind;
  /** Whether it belongs to the class itself, and not to the instances. */
  readonly isStatic: boolean;
  /** Whether it is a `#private` member. TypeScript's `private` leaves no trace at run time. */
  readonly isPrivate: boolean;
  /** As written, such as `'limit = 10'`. Without source they are `'arg0'`, `'arg1'` and so on. */
  readonly parameters: readonly string[];
  /** The simplest way that can intercept it. */
  readonly reach: Reach;
}

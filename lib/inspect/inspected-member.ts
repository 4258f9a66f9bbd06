import type { MemberKind } from '../describe/method.js';

/** What can intercept a member: an `Enhancer` as it is, one with `setFields`, or only the weaver. */
export type Reach = 'enhancer' | 'fields' | 'weaver';

/** One method, getter, setter or function-valued field. */
export interface InspectedMember {
  /** A private member's name starts with `#`. */
  readonly name: string | symbol;
  readonly kind: MemberKind;
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  /** As written, such as `'limit = 10'`. Without source they are `'arg0'`, `'arg1'` and so on. */
  readonly parameters: readonly string[];
  readonly reach: Reach;
}

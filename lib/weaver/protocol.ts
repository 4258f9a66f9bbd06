// What woven code and the runtime agree on. Woven code imports nothing, so that it works in any module system,
// inside import cycles, and before the runtime has loaded. The two meet in a global registry.
import type { MemberKind } from '../describe/method.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';

/**
 * Format 2 only adds to the record of format 1, so both report here and a runtime that knows only format 1 advises
 * what it understands. A format that changes the meaning of anything in a record needs a new key.
 */
export const REGISTRY_KEY = 'cglib-ts/weaver@1';

/** The private static field in which a woven class keeps its record. */
export const RECORD_FIELD = '#CGLIB$';

export type PrivateMember = readonly [name: string, kind: MemberKind, isStatic: boolean, original: AnyFunction];

export type FieldHook = (holder: object, name: MemberKey, value: AnyFunction) => AnyFunction;

/** A private method that a compiler has moved out of the class's body, for its decorators to replace. */
export type MovedMethod = readonly [name: string, isStatic: boolean, variable: { value: AnyFunction }];

/** A module's function. `fn` is missing until its `const` is initialised. A default export is named so, unless `keepsName`. */
export type ModuleFunction = [
  name: string,
  length: number,
  isAsync: boolean,
  isGenerator: boolean,
  fn?: AnyFunction,
  keepsName?: true,
];

/** A private member or a module's function has its index as a place, and the constructor has `'New'`. */
export type Place = number | 'New';

/** What a woven class reports. A module reports its functions as those of a class with no members. */
export interface ClassRecord {
  readonly type: AnyClass;
  readonly privates: readonly PrivateMember[];
  /** The static function-valued fields that were initialised with no advice, for advisors that come later. */
  readonly plainStatics: (readonly [name: MemberKey, original: AnyFunction])[];
  /** Set when the static fields and blocks have run. Legacy decorators come straight after that. */
  readonly isComplete?: true;
  /** Set by the runtime. It gets each function-valued field as it is initialised. */
  onField?: FieldHook;
  /** Set by the runtime: what the member in this place calls instead of its own body. */
  [slot: `advised${number}`]: AnyFunction | undefined;
  advisedNew?: AnyFunction;

  /** Missing in format 1, as is all that follows. */
  readonly format?: 2;
  /** The static function-valued fields that took advice as they were initialised, for other copies of the package. */
  readonly advisedStatics?: ClassRecord['plainStatics'];
  /** The record is reported again each time that this grows. */
  readonly moved?: readonly MovedMethod[];
  readonly functions?: readonly ModuleFunction[];
  readonly reachesConstructor?: boolean;
  /** Set by the runtime: the next call of the function or constructor in this place runs its body, not the advice. */
  proceeding?: Place | undefined;
  /** Set by the runtime, with `advisedNew`. It gets what the advice answered, and gives what `new` is to give. */
  checkInstance?: (answer: unknown) => object;
  /** The class is one of so many alike that the registry does not list it, so later advisors cannot find it. */
  readonly isUnlisted?: true;
}

export interface Registry {
  classes: WeakRef<ClassRecord>[];
  sweepAt: number;
  readonly listeners: ((record: ClassRecord) => void)[];
}

export function sharedRegistry(): Registry {
  if (!Object.hasOwn(globalThis, REGISTRY_KEY)) {
    const value: Registry = { classes: [], sweepAt: 64, listeners: [] };
    Object.defineProperty(globalThis, REGISTRY_KEY, { value, configurable: true });
  }
  return (globalThis as unknown as Record<string, Registry>)[REGISTRY_KEY];
}

// What woven code and the runtime agree on. Woven code imports nothing, so that it works in any module system,
// inside import cycles, and before the runtime has loaded. The two meet in a global registry.
import type { MemberKind } from '../describe/method.js';
import { CglibError } from '../support/error.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';

/**
 * Each format only adds to the record of the one before, so all report here, and the runtime reads them all. A format
 * that changes the meaning of anything in a record needs a new key. fixtures/weaver keeps a module in each format.
 */
export const REGISTRY_KEY = 'cglib-ts/weaver@1';

/** The private static field in which a woven class keeps its record. */
export const RECORD_FIELD = '#CGLIB$';

export type PrivateMember = readonly [name: string, kind: MemberKind, isStatic: boolean, original: AnyFunction];

export type FieldHook = (holder: object, name: MemberKey, value: AnyFunction) => AnyFunction;

/** A private method that a compiler has moved out of the class's body, for its decorators to replace. */
export type MovedMethod = readonly [name: string, isStatic: boolean, variable: { value: AnyFunction }];

/**
 * A module's top-level function. `fn` is missing until its `const` is initialised. A default export gets `'default'` as
 * its `name` property, unless `keepsName` says that a compiler has given it another.
 */
export type ModuleFunction = [
  name: string,
  length: number,
  isAsync: boolean,
  isGenerator: boolean,
  fn?: AnyFunction,
  keepsName?: true,
];

/** A nested function. One that has no name is listed under its file and line, such as `main.js:12`. */
export type NestedEntry = readonly [name: string, length: number, isAsync: boolean, hasName: boolean];

/** What the prologue of a nested function calls when there is advice. */
export type ClosureHook = (closure: AnyFunction, self: unknown, args: ArrayLike<unknown>) => unknown;

/**
 * Identifies a member within its record. A private member or a module's function has its index as a place, nested
 * functions have the numbers after those, and the constructor has `'New'`.
 */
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
  /** Set by the runtime. It gets a function that a call has given to an instance's field, as in `save = makeSaver()`. */
  onMadeField?: FieldHook;
  /** Set by the runtime: what the member in this place calls instead of its own body. */
  [slot: `advised${number}`]: AnyFunction | undefined;
  advisedNew?: AnyFunction;

  /** Missing in format 1, as is all that follows. */
  readonly format?: 2 | 3;
  /** The record is reported again each time that this grows. */
  readonly moved?: readonly MovedMethod[];
  readonly functions?: readonly ModuleFunction[];
  readonly reachesConstructor?: boolean;
  /** Set by the runtime: the next call of the function or constructor in this place runs its body, not the advice. */
  proceeding?: Place | undefined;
  /** Set by the runtime, with `advisedNew`. It returns the advice's result, or throws if that is not an object. */
  checkInstance?: (answer: unknown) => object;
  /** Its module has made so many classes of this name that the registry lists no more. Later advisors cannot find it. */
  readonly isUnlisted?: true;

  /** Missing before format 3, as is all that follows. The slot of a nested function holds a {@link ClosureHook}. */
  readonly nested?: readonly NestedEntry[];
}

export interface Registry {
  classes: WeakRef<ClassRecord>[];
  sweepAt: number;
  readonly listeners: ((record: ClassRecord) => void)[];
}

/**
 * The registry is a property of the global object or, if that takes no more properties, of `Reflect`. Woven code looks
 * for it in the same way.
 */
export function sharedRegistry(): Registry {
  const homes: object[] = [globalThis, Reflect];
  const value: Registry = { classes: [], sweepAt: 64, listeners: [] };
  const home =
    homes.find((object) => Object.hasOwn(object, REGISTRY_KEY)) ??
    homes.find((object) => Reflect.defineProperty(object, REGISTRY_KEY, { value, configurable: true }));
  if (home) return (home as Record<string, Registry>)[REGISTRY_KEY];
  throw new CglibError(
    'CANNOT_REPLACE',
    'Woven code cannot report to the weaver, because globalThis and Reflect are both frozen. ' +
      'Call addWovenAdvisors([]) before freezing them.',
  );
}

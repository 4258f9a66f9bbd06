import { contextOf, failMissing, isAccessor, returnsPromise, type Method } from '../../describe/method.js';
import { overriddenBy } from '../../describe/provenance.js';
import { inheritedAccessor } from '../../load/link-class.js';
import { memberLabel } from '../../support/labels.js';
import type { AnyFunction, MemberKey, Members } from '../../support/types.js';
import { ownValue, parentOf } from '../../support/values.js';

/** Where a callee's function is. With no `original`, `parent` or `heir`, it is the target's member of that name. */
export interface CalleePlace {
  readonly original?: AnyFunction | undefined;
  /** The target that `original` was read from. Any other target answers with its own member. */
  readonly readFrom?: object | undefined;
  /** A prototype to look in on each call, as `super` does. */
  readonly parent?: object | undefined;
  /** In place of `parent`: an object of the user's, in whose current prototype each call looks. */
  readonly heir?: object | undefined;
  /** Whether `this` is the target, and not the object that the caller used. */
  readonly isOnTarget?: boolean;
}

/**
 * What runs when all advice has proceeded. In a large program each object that a call touches is likely to be a cache
 * miss, so this copies what calls need of the `Method`. A class field would start as `undefined`, and V8 would then
 * visit the `Method` to learn its shape.
 */
export class Callee {
  declare readonly method: Method;
  declare readonly name: MemberKey;
  declare readonly parent: object | undefined;
  /** The function, if it is itself declared `async`. Its promises are new, so nobody has attached anything to them. */
  declare readonly asyncFunction: AnyFunction | null;
  declare readonly original: AnyFunction | undefined;
  declare readonly isAsync: boolean;
  declare readonly isAccessor: boolean;
  declare readonly isOnTarget: boolean;
  declare readonly heir: object | undefined;
  declare readonly readFrom: object | undefined;

  constructor(method: Method, { original, readFrom, parent, heir, isOnTarget = false }: CalleePlace) {
    if (heir) parent = currentParentOf(heir);
    const isAsync = returnsPromise(method);
    const expected = isAsync ? (original ?? contextOf(method).implementation) : undefined;
    this.method = method;
    this.name = method.name;
    this.parent = parent;
    this.asyncFunction = expected && isDeclaredAsync(expected) ? expected : null;
    this.original = parent ? undefined : original;
    this.isAsync = isAsync;
    this.isAccessor = isAccessor(method);
    this.isOnTarget = isOnTarget;
    this.heir = heir;
    this.readFrom = readFrom;
  }

  /** `undefined` for an accessor of the target, which has to be read or written instead. */
  functionFor(target: unknown): AnyFunction | undefined {
    const { method, original, readFrom } = this;
    if (original !== undefined && (readFrom === undefined || readFrom === target)) return original;
    const parent = this.heir === undefined ? this.parent : currentParentOf(this.heir);
    if (this.isAccessor) return parent && inheritedAccessor(parent, method);
    const holder = (parent ?? target) as Members;
    // V8's cache for computed keys is the quicker for a few busy members, and thrashes under thousands of async ones.
    const fn = this.isAsync ? Reflect.get(holder, this.name) : holder[this.name];
    if (typeof fn === 'function') return fn as AnyFunction;
    if (parent === undefined) return failMissing(method, target);
    // The error of a `super` call, and of hot code.
    throw new TypeError(`${memberLabel(method)} is not a function`);
  }
}

const NO_PARENT = Object.freeze(Object.create(null) as object);

function currentParentOf(heir: object): object {
  return parentOf(heir) ?? NO_PARENT;
}

/** A wrapper can pass for an async function and give no promise, as node:test's mocks do. Only its text tells. */
function isDeclaredAsync(fn: AnyFunction): boolean {
  const parent = parentOf(fn);
  if (parent === null || ownValue(parent, Symbol.toStringTag) !== 'AsyncFunction' || overriddenBy(fn)) return false;
  return Function.prototype.toString.call(fn).startsWith('async');
}

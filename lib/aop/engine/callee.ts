import { contextOf, failMissing, isAccessor, returnsPromise, type Method } from '../../describe/method.js';
import { asWritten } from '../../describe/provenance.js';
import { inheritedAccessor } from '../../load/link-class.js';
import { memberLabel } from '../../support/labels.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { ownValue, parentOf } from '../../support/values.js';
import { stopIn } from './onward.js';

/** Where a callee's function is. With no `original`, `parent` or `child`, it is the target's member of that name. */
export interface CalleePlace {
  readonly original?: AnyFunction | undefined;
  /** The target that `original` was read from. Any other target answers with its own member. */
  readonly readFrom?: object | undefined;
  /** A prototype to look in on each call, as `super` does, so that a later replacement runs. */
  readonly parent?: object | undefined;
  /** An object of the user's, in whose current prototype each call looks. */
  readonly child?: object | undefined;
  /** Whether `this` is the target, and not the object that the caller used. */
  readonly isOnTarget?: boolean | undefined;
}

const NO_PARENT = Object.freeze(Object.create(null) as object);

/** What runs when all advice has proceeded. */
export class Callee implements CalleePlace {
  declare readonly method: Method;
  declare readonly original: AnyFunction | undefined;
  declare readonly readFrom: object | undefined;
  declare readonly parent: object | undefined;
  declare readonly child: object | undefined;
  declare readonly isOnTarget: boolean;
  /** The function that all calls end at, if it need not be looked for. */
  declare readonly fixedFunction: AnyFunction | undefined;
  /** The function that calls are expected to end at, unless that leads into a guard or another layer of advice. */
  declare readonly plainFunction: AnyFunction | undefined;
  /** The member's body, if it is itself declared `async`. Its promises are new, so nobody has attached anything to them. */
  declare readonly asyncFunction: AnyFunction | null;

  constructor(method: Method, { original, readFrom, parent, child, isOnTarget = false }: CalleePlace) {
    const expected = original ?? contextOf(method).implementation;
    const body = expected && returnsPromise(method) ? asWritten(expected) : undefined;
    this.method = method;
    this.original = original;
    this.readFrom = readFrom;
    this.parent = parent;
    this.child = child;
    this.isOnTarget = isOnTarget;
    this.fixedFunction = readFrom === undefined ? original : undefined;
    this.plainFunction = expected && !stopIn(expected) ? expected : undefined;
    this.asyncFunction = body && isDeclaredAsync(body) ? body : null;
  }

  /** Gives `undefined` for an accessor of the target, which has to be read or written instead. */
  functionFor(target: unknown): AnyFunction | undefined {
    const { method, original, readFrom, child } = this;
    if (original !== undefined && (readFrom === undefined || readFrom === target)) return original;
    const parent = child === undefined ? this.parent : (parentOf(child) ?? NO_PARENT);
    if (isAccessor(method)) return parent && inheritedAccessor(parent, method);
    const holder = (parent ?? target) as Members;
    // V8's cache for computed keys is the quicker for a few busy members. It thrashes under the thousands of members
    // of the benchmark "warm async calls".
    const fn = method.isAsync ? Reflect.get(holder, method.name) : holder[method.name];
    if (typeof fn === 'function') return fn as AnyFunction;
    if (parent === undefined) return failMissing(method, target);
    // This is the error that a `super` call gives, and that hot code gives.
    throw new TypeError(`${memberLabel(method)} is not a function`);
  }
}

/** A wrapper can pass for an async function and give no promise, as node:test's mocks do. Only its text tells. */
function isDeclaredAsync(fn: AnyFunction): boolean {
  const parent = parentOf(fn);
  if (parent === null || ownValue(parent, Symbol.toStringTag) !== 'AsyncFunction') return false;
  return Function.prototype.toString.call(fn).startsWith('async');
}

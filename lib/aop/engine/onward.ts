// Takes a call and its pass from the end of a chain to the member's body, through the guards and layers on the way.
import { replacementOf } from '../../describe/provenance.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { Pass, showingPass } from '../required/pass.js';
import type { Requirement } from '../required/requirements.js';

/** These are registered symbols, so that the ES module and the CommonJS build understand each other's invocations. */
export const WITH_PASS = Symbol.for('cglib-ts.withPass');
export const IS_CHECK_AHEAD = Symbol.for('cglib-ts.isCheckAhead');

/** A call that is ready to run. */
export interface StartedCall {
  proceed(): unknown;
  /** The same call, less what the pass says has been done. `undefined` if it is one of another member or object. */
  [WITH_PASS]?(pass: Pass, receiver: unknown, name: MemberKey): StartedCall | undefined;
  [IS_CHECK_AHEAD]?(): boolean;
}

/** What a chain needs to know of a guard. */
export interface Checkpoint {
  readonly name: MemberKey;
  /** What a pass must have open. */
  readonly asks: readonly Requirement[];
  /** Where a call goes that is let through. */
  nextFor(receiver: unknown): AnyFunction;
}

/** A layer of advice that an outer one can enter with its pass. */
export interface StartableLayer {
  readonly start: (self: unknown, args: unknown[]) => StartedCall;
}

/** What one of the library's functions may lead into. */
type Stop = Checkpoint | StartableLayer;

export function stopIn(fn: AnyFunction): Stop | undefined {
  const role: object | undefined = replacementOf(fn);
  return role !== undefined && ('asks' in role || 'start' in role) ? (role as Stop) : undefined;
}

/** The function to call in place of `fn`. Behind a guard that is the body itself, so the guard adds no stack frame. */
export function onwardFrom(fn: AnyFunction, receiver: unknown, name: MemberKey, pass: Pass): AnyFunction {
  for (let stop = stopIn(fn); stop !== undefined; stop = stopIn(fn)) {
    if ('start' in stop) return enteringLayer(stop, name, pass);
    const admitted = stop.name === name ? pass.spend(stop.asks) : undefined;
    // The guard's own code decides what becomes of a call that lacks something.
    if (admitted === undefined) return showingPass(fn, name, pass, false);
    pass = admitted;
    fn = stop.nextFor(receiver);
  }
  return intoUsersCode(fn, name, pass);
}

/** One guard after another, each with what it asked for and where it led. */
export interface Way {
  readonly guard: Checkpoint;
  readonly asks: Checkpoint['asks'];
  readonly next: AnyFunction;
  readonly rest: Way | undefined;
}

/** `undefined` unless `fn` is a guard, and only guards stand between it and `body`. */
export function wayThroughGuards(fn: AnyFunction, body: AnyFunction, receiver: unknown): Way | undefined {
  const guard = stopIn(fn);
  if (guard === undefined || !('asks' in guard)) return undefined;
  const next = guard.nextFor(receiver);
  const rest = next === body ? undefined : wayThroughGuards(next, body, receiver);
  return next === body || rest ? { guard, asks: guard.asks, next, rest } : undefined;
}

/** A parent's method can be replaced at any time, and the weaver can move its advice to a guard. */
export function isAsBefore(first: Way, receiver: unknown): boolean {
  for (let way: Way | undefined = first; way !== undefined; way = way.rest) {
    if (way.guard.asks !== way.asks || way.guard.nextFor(receiver) !== way.next) return false;
  }
  return true;
}

/** Whether a layer on the way from `fn` to the body has a required check that the pass does not cover. */
export function isCheckBehind(fn: AnyFunction, receiver: unknown, name: MemberKey, pass: Pass): boolean {
  let stop = stopIn(fn);
  while (stop !== undefined && 'asks' in stop) stop = stopIn(stop.nextFor(receiver));
  return stop?.start(receiver, [])[WITH_PASS]?.(pass, receiver, name)?.[IS_CHECK_AHEAD]!() ?? false;
}

function intoUsersCode(fn: AnyFunction, name: MemberKey, pass: Pass): AnyFunction {
  if (pass.open.length === 0 && !pass.replacesShown) return fn;
  // The user's code may call `super` with other arguments, so what each body needs for itself is not passed on.
  const open = pass.open.filter(({ guardedNames, traits }) => guardedNames.has(name) && !traits.isPerBody);
  const hasGuardAhead = pass.open.some(({ guardedNames }) => guardedNames.has(name));
  return hasGuardAhead || pass.replacesShown ? showingPass(fn, name, new Pass({ ...pass, open }), hasGuardAhead) : fn;
}

function enteringLayer(layer: StartableLayer, name: MemberKey, pass: Pass): AnyFunction {
  return function nextLayer(...args) {
    const started = layer.start(this, args);
    const continued = started[WITH_PASS]?.(pass, this, name);
    if (continued) return continued.proceed();
    return intoUsersCode(() => started.proceed(), name, pass).call(this);
  };
}

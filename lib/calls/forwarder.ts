// The function that users hold in place of a member. It keeps its identity while the code behind it changes.
/* eslint-disable prefer-rest-params -- as long as `arguments` is only passed to `apply`, V8 never builds it */
/* eslint-disable @typescript-eslint/no-unused-vars -- the parameters give each function its length */
import type { AnyFunction } from '../support/types.js';

/** Code that all members share. It needs no function for each member. */
export interface SharedCode {
  readonly isTiered: false;
  call(self: unknown, args: unknown[]): unknown;
}

/** Code that may change, and so is read anew for each call. It takes the caller's `this` and arguments. */
export interface TieredCode {
  readonly isTiered: true;
  readonly run: AnyFunction;
}

export type Code = SharedCode | TieredCode;

type Maker<Behind> = (code: Behind, name: string) => Record<string, AnyFunction | null>;

const apply = Reflect.apply as <Result>(fn: (...args: unknown[]) => Result, self: unknown, args: IArguments) => Result;

export const listOf = (...args: unknown[]): unknown[] => args;

// There is one maker for each `length`, and the name comes from a computed key. Redefining either afterwards turns a
// function into a dictionary, which the benchmark "start-up" shows in time and in memory. Without `__proto__`, the
// literal would get a hidden class for each name. Method syntax makes the function refuse `new`.

// prettier-ignore
const FOR_SHARED: readonly Maker<SharedCode>[] = [
  (code, name) => ({ __proto__: null, [name]() {
    return code.call(this, arguments.length === 0 ? [] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a) {
    return code.call(this, arguments.length === 1 ? [a] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a, b) {
    return code.call(this, arguments.length === 2 ? [a, b] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a, b, c) {
    return code.call(this, arguments.length === 3 ? [a, b, c] : apply(listOf, undefined, arguments));
  } }),
];

/** These are small enough for V8 to inline wherever they are called, which the benchmark "hot-call" depends on. */
// prettier-ignore
const FOR_TIERED: readonly Maker<TieredCode>[] = [
  (code, name) => ({ __proto__: null, [name]() {
    return apply(code.run, this, arguments);
  } }),
  (code, name) => ({ __proto__: null, [name](_a) {
    return apply(code.run, this, arguments);
  } }),
  (code, name) => ({ __proto__: null, [name](_a, _b) {
    return apply(code.run, this, arguments);
  } }),
  (code, name) => ({ __proto__: null, [name](_a, _b, _c) {
    return apply(code.run, this, arguments);
  } }),
];

/** A longer function gets the wrong `length`, which `passFor` corrects. */
export function forwarderOf(code: Code, name = '', length = 0): AnyFunction {
  const arity = length in FOR_SHARED ? length : 0;
  return (code.isTiered ? FOR_TIERED[arity](code, name) : FOR_SHARED[arity](code, name))[name]!;
}

export function sharedCode(call: SharedCode['call']): SharedCode {
  return { isTiered: false, call };
}

// The function that users hold in place of a member. It keeps its identity while the code behind it changes.
/* eslint-disable prefer-rest-params -- as long as `arguments` is only passed to `apply`, V8 never builds it */
import type { AnyFunction } from '../support/types.js';

/** What a forwarder calls. */
export interface Code {
  /** The member's own code, if it has any by now. It takes the caller's `this` and arguments. */
  readonly hot: AnyFunction | undefined;
  cold(self: unknown, args: unknown[]): unknown;
}

type Maker = (code: Code, name: string) => Record<string, AnyFunction | null>;

const apply = Reflect.apply as <Result>(fn: (...args: unknown[]) => Result, self: unknown, args: IArguments) => Result;

export const listOf = (...args: unknown[]): unknown[] => args;

/**
 * There is one maker for each `length`, and the name comes from a computed key. Redefining either afterwards turns a
 * function into a dictionary, which the benchmark "start-up" shows in time and in memory. Without `__proto__`, the
 * literal would get a hidden class for each name. Method syntax makes the function refuse `new`.
 */
// prettier-ignore
const MAKERS: readonly Maker[] = [
  (code, name) => ({ __proto__: null, [name]() {
    if (code.hot !== undefined) return apply(code.hot, this, arguments);
    return code.cold(this, arguments.length === 0 ? [] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a) {
    if (code.hot !== undefined) return apply(code.hot, this, arguments);
    return code.cold(this, arguments.length === 1 ? [a] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a, b) {
    if (code.hot !== undefined) return apply(code.hot, this, arguments);
    return code.cold(this, arguments.length === 2 ? [a, b] : apply(listOf, undefined, arguments));
  } }),
  (code, name) => ({ __proto__: null, [name](a, b, c) {
    if (code.hot !== undefined) return apply(code.hot, this, arguments);
    return code.cold(this, arguments.length === 3 ? [a, b, c] : apply(listOf, undefined, arguments));
  } }),
];

/** A longer function gets the wrong `length`, which `passFor` corrects. */
export function forwarderOf(code: Code, name = '', length = 0): AnyFunction {
  return (MAKERS[length] ?? MAKERS[0])(code, name)[name]!;
}

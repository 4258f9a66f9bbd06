// The function that users hold in place of a member. It keeps its identity while the code behind it changes.
/* eslint-disable prefer-rest-params, @typescript-eslint/no-unused-vars -- the parameters only give each function its length */
import type { AnyFunction } from '../support/types.js';

/** What a forwarder calls. */
export interface Code {
  /** The member's own code, if it has any by now. It takes the caller's `this` and arguments. */
  readonly hot: AnyFunction | undefined;
  cold(self: unknown, args: unknown[]): unknown;
}

const apply = Reflect.apply as <Result>(fn: (...args: unknown[]) => Result, self: unknown, args: IArguments) => Result;

/** As long as `arguments` is only passed to `apply`, V8 never builds it. */
export const listOf = (...args: unknown[]): unknown[] => args;

/**
 * One maker for each `length`, and the name comes from a computed key. Redefining either afterwards turns a function
 * into a dictionary, which the benchmark "start-up" shows in time and in memory. Method syntax makes it refuse `new`.
 */
// prettier-ignore
const MAKERS: readonly ((code: Code, name: string) => Record<string, AnyFunction>)[] = [
  (code, name) => ({ [name]() {
    return code.hot === undefined ? code.cold(this, apply(listOf, undefined, arguments)) : apply(code.hot, this, arguments);
  } }),
  (code, name) => ({ [name](_a) {
    return code.hot === undefined ? code.cold(this, apply(listOf, undefined, arguments)) : apply(code.hot, this, arguments);
  } }),
  (code, name) => ({ [name](_a, _b) {
    return code.hot === undefined ? code.cold(this, apply(listOf, undefined, arguments)) : apply(code.hot, this, arguments);
  } }),
  (code, name) => ({ [name](_a, _b, _c) {
    return code.hot === undefined ? code.cold(this, apply(listOf, undefined, arguments)) : apply(code.hot, this, arguments);
  } }),
];

/** A longer function gets the wrong `length`, which `passFor` corrects. */
export function forwarderOf(code: Code, name: string, length: number): AnyFunction {
  return (MAKERS[length] ?? MAKERS[0])(code, name)[name];
}

import type { Matcher } from '../core/matchers.js';
import type { Method } from '../describe/method.js';
import type { AnyClass } from '../support/types.js';

/** One call, as around advice sees it. */
export interface Invocation<Target = object> {
  /** The object that the caller used. Without a separate target, it is the target. */
  readonly proxy: Target;
  readonly target: Target;
  readonly method: Method;
  args: unknown[];
  /** Runs the inner advice and the member, with these arguments or `this.args`. It may be called again. */
  proceed(this: Invocation<unknown>, args?: unknown[]): unknown;
}

/** What to do around a call. Where the call gives a promise, the three kinds of after-advice wait for it. */
export interface Advice<Target = object, Thrown = unknown> {
  /** Around advice: its result is the call's. */
  invoke?(invocation: Invocation<Target>): unknown;
  before?(method: Method, args: unknown[], target: Target): unknown;
  afterReturning?(value: unknown, method: Method, args: unknown[], target: Target): unknown;
  afterThrowing?(error: Thrown, method: Method, args: unknown[], target: Target): unknown;
  /** Narrows `afterThrowing` to instances of this class. */
  readonly errorType?: AnyClass<Thrown> | undefined;
  /** Runs however the call ended. */
  after?(method: Method, args: unknown[], target: Target): unknown;
}

/** Advice, and where it applies. */
export interface Advisor<Target = object, Thrown = unknown> {
  readonly advice: Advice<Target, Thrown>;
  /** A matcher or an expression. The default is every method and function-valued field. */
  readonly pointcut?: Matcher | string | undefined;
  /** Lower is further out; among equals, the first added is. The default is 0. */
  readonly order?: number | undefined;
  /** Decides for each call whether the advice applies. */
  when?(args: unknown[]): boolean;
}

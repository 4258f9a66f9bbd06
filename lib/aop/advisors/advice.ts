import type { Matcher } from '../../describe/matchers.js';
import type { Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';

/** How a call ended. */
export type Outcome<Value = unknown> =
  | {
      /** The call succeeded. */
      readonly ok: true;
      /** What the call gave. For a promise, it is the value that the promise was fulfilled with. */
      readonly value: Value;
    }
  | {
      /** The call failed. */
      readonly ok: false;
      /** What the call threw, or what its promise was rejected with. */
      readonly error: unknown;
    };

/** What `observe` takes after its listener. */
export interface ObserveOptions {
  /** A function as last argument is an error-first callback, and the call has ended when that is called. */
  readonly callback?: boolean | undefined;
  /**
   * The body of a returned generator, or the work of a lazy thenable, runs in the async context of the `observe` call.
   * Without this it runs in that of whoever consumes the result. It needs `AsyncLocalStorage`.
   */
  readonly context?: boolean | undefined;
  /** A call that gives a stream or an RxJS Observable, or a promise of one, has ended when that ends or fails. */
  readonly stream?: boolean | undefined;
}

/** What `observe` reports of a result. Whoever closes a generator chooses the value that it ends with. */
type FinalValue<Result> = Result extends { next(...args: never): unknown } ? unknown : Awaited<Result>;

/** What after-advice gets of a result. It waits only for a plain promise, and a type may not tell whether it is one. */
type ReturnedValue<Result> =
  Result extends Promise<infer Value>
    ? keyof Result extends keyof Promise<Value>
      ? Value
      : Value | Result
    : Awaited<Result> | Result;

/** One call, as around advice sees it. */
export interface Invocation<Target = object, Args = unknown[], Result = unknown> {
  /** The object that the caller used. Without a separate target, it is the target. */
  readonly proxy: Target;
  /** The object whose member runs. */
  readonly target: Target;
  /** The member that was called. `String(method)` gives a name such as `Orders.place`. */
  readonly method: Method;
  /** The arguments. Changing them changes what `proceed()` and `observe()` pass on. */
  args: Args;
  /** Runs the inner advice and the member, with these arguments or `this.args`. It may be called again. */
  proceed(this: Pick<Invocation<unknown>, 'target'>, args?: Args): Result;
  /**
   * Proceeds and gives back the result. `onEnd` is called at most once, when the call has really ended: for a promise,
   * a generator or a lazy query, that is later than when the method returns.
   *
   * @example
   * ```ts
   * import type { Advice } from 'cglib-ts/aop';
   *
   * const logging: Advice = {
   *   invoke: (call) => call.observe((outcome) => console.log(`${call.method}`, outcome.ok ? 'ended' : 'failed')),
   * };
   * ```
   */
  observe(
    this: Pick<Invocation<unknown>, 'target'>,
    onEnd: (outcome: Outcome<FinalValue<Result>>) => unknown,
    options?: ObserveOptions & { readonly callback?: false | undefined },
  ): Result;
  /** With `callback`, the value is what the callback was given. */
  observe(
    this: Pick<Invocation<unknown>, 'target'>,
    onEnd: (outcome: Outcome) => unknown,
    options?: ObserveOptions,
  ): Result;
}

/** What to do around a call. Where the call gives a promise, the three kinds of after-advice wait for it. */
export interface Advice<Target = object, Thrown = unknown, Args = unknown[], Result = unknown> {
  /** Around advice: its result is the call's. */
  invoke?(invocation: Invocation<Target, Args, Result>): Result;
  /** Runs first, and stops the call if it throws. Only an `async` method can wait for a promise from it. */
  before?(method: Method, args: Args, target: Target): unknown;
  /** Runs if the call succeeded. It cannot change the value, but an error that it throws replaces the outcome. */
  afterReturning?(value: ReturnedValue<Result>, method: Method, args: Args, target: Target): unknown;
  /** Runs if the call failed. The error goes on to the caller, unless this throws another. */
  afterThrowing?(error: Thrown, method: Method, args: Args, target: Target): unknown;
  /** Narrows `afterThrowing` to instances of this class. */
  readonly errorType?: AnyClass<Thrown> | undefined;
  /** Runs however the call ended. */
  after?(method: Method, args: Args, target: Target): unknown;
}

/** Advice, and where it applies. */
export interface Advisor<Target = object, Thrown = unknown> {
  /** What to do around each call. */
  readonly advice: Advice<Target, Thrown>;
  /** What `explain` and error messages call this advisor. */
  readonly name?: string | undefined;
  /** A matcher or an expression. The default is every method, function-valued field and woven function. */
  readonly pointcut?: Matcher | string | undefined;
  /** Lower is further out; among equals, the first added is. The default is 0. */
  readonly order?: number | undefined;
  /** Decides for each call whether the advice applies. */
  when?(args: unknown[]): boolean;
}

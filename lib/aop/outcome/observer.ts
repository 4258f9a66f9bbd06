// `call.observe`: learning how a call ended, whatever it returned, without changing that.
import { returnsPromise, type Method } from '../../describe/method.js';
import { checkBoolean, checkFunction, checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import type { AnyFunction } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import type { ObserveOptions, Outcome } from '../advisors/advice.js';
import { hasOwnProperties, isPlainPromise, markObserved, type Follower } from './promises.js';
import { isGenerator, watchGenerator } from './generators.js';
import { watchThenable } from './thenables.js';

export type EndListener = (outcome: Outcome<never>) => unknown;

/** An invocation, on shared code or on a member's own. */
export interface ObservedCall {
  readonly proxy: unknown;
  readonly target: unknown;
  readonly method: Method;
  readonly args: unknown[];
  proceed(args?: unknown[]): unknown;
}

/** Users never see one. It has no class fields or `#private` members, which would make each of them dearer to build. */
export class Observer implements Follower {
  declare promise: Promise<unknown> | undefined;
  declare hidesTarget: boolean;
  declare private readonly call: ObservedCall;
  declare private readonly hasCallback: boolean;
  declare private onEnd: EndListener | undefined;

  constructor(call: ObservedCall, onEnd: EndListener, options: ObserveOptions | undefined) {
    checkFunction(onEnd, 'The first argument of observe()', 'INVALID_ADVICE');
    this.promise = undefined;
    this.hidesTarget = false;
    this.call = call;
    this.onEnd = onEnd;
    this.hasCallback = options !== undefined && wantsCallback(options) && isFunction(call.args.at(-1));
  }

  proceed(): unknown {
    const call = this.call;
    try {
      return call.proceed(
        this.hasCallback ? call.args.with(-1, this.reporting(call.args.at(-1) as AnyFunction)) : undefined,
      );
    } catch (error) {
      this.end({ ok: false, error });
      throw error;
    }
  }

  /** Gives what the caller gets. `isUnseen` vouches that the result is a new, plain promise. */
  watch(result: unknown, isUnseen: boolean): unknown {
    const { method } = this.call;
    // An async method that fails before it gets to its callback never calls it.
    if (this.hasCallback)
      return returnsPromise(method) && isPlainPromise(result) && !hasOwnProperties(result)
        ? this.follow(result, false)
        : result;
    if (isUnseen) return this.follow(result as Promise<unknown>, true);
    if (!isObject(result)) this.end({ ok: true, value: result });
    else if (!isPlainPromise(result)) this.watchObject(result);
    else if (returnsPromise(method) && !hasOwnProperties(result)) return this.follow(result, true);
    else {
      markObserved(result);
      void result.then(
        (value) => this.end({ ok: true, value }),
        (error: unknown) => this.end({ ok: false, error }),
      );
    }
    return result;
  }

  private watchObject(result: object): void {
    const end = (outcome: Outcome): void => this.end(outcome);
    try {
      if (isGenerator(result, this.call.method) ? watchGenerator(result, end) : watchThenable(result, end)) return;
    } catch {
      // A strict mock or a revoked ES Proxy throws when it is looked at, and the caller never asked for a look.
    }
    end({ ok: true, value: result });
  }

  /** The new promise carries the rejection on, so that one that nobody handles is still reported. */
  private follow(promise: Promise<unknown>, endsWithValue: boolean): Promise<unknown> {
    return (this.promise = promise.then(
      (value) => {
        if (endsWithValue) this.end({ ok: true, value });
        return this.hidesTarget && value === this.call.target ? this.call.proxy : value;
      },
      (error: unknown) => {
        this.end({ ok: false, error });
        throw error;
      },
    ));
  }

  private reporting(callback: AnyFunction): AnyFunction {
    // An ES Proxy, because libraries read a callback's length and keep state in its properties.
    return new Proxy(callback, {
      apply: (_, self, args: unknown[]) => {
        this.end(args[0] ? { ok: false, error: args[0] } : { ok: true, value: args[1] });
        return Reflect.apply(callback, self, args);
      },
    });
  }

  private end(outcome: Outcome): void {
    const onEnd = this.onEnd;
    this.onEnd = undefined;
    try {
      onEnd?.(outcome as Outcome<never>);
    } catch (error) {
      // As an unhandled rejection it reaches the runtime's own reporting, and never the caller.
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
      void Promise.reject(error);
    }
  }
}

function wantsCallback(options: ObserveOptions): boolean {
  checkObject(options, 'The second argument of observe()', 'INVALID_ADVICE');
  // A misspelt option would have every failed callback pass for a success.
  for (const key in options) {
    if (key !== 'callback')
      throw new CglibError('INVALID_ADVICE', `observe() has no option "${key}". Its only option is "callback".`);
  }
  return checkBoolean(options.callback ?? false, 'The callback option of observe()');
}

/** `observe` for the invocations of a member that has code of its own, which is never an async one. */
export function observe(call: ObservedCall, onEnd: EndListener, options: ObserveOptions | undefined): unknown {
  const observer = new Observer(call, onEnd, options);
  return observer.watch(observer.proceed(), false);
}

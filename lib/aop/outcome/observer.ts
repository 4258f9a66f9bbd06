// `call.observe`: learning how a call ended, whatever it returned, without changing that.
import type { Method } from '../../describe/method.js';
import { checkBoolean, checkFunction, checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import type { AnyFunction } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import type { ObserveOptions, Outcome } from '../advisors/advice.js';
import { markObserved } from './promises.js';
import { kindOfResult } from './results.js';
import { isGenerator, watchGenerator } from './generators.js';
import { watchThenable } from './thenables.js';

export type EndListener = (outcome: Outcome<never>) => unknown;

/** An invocation, on shared code or on a member's own. */
export interface ObservedCall {
  readonly method: Method;
  readonly args: unknown[];
  proceed(args?: unknown[]): unknown;
}

/** Users never see one. It has no class fields or `#private` members, which would make each of them dearer to build. */
class Observer {
  declare private readonly call: ObservedCall;
  declare private readonly hasCallback: boolean;
  declare private onEnd: EndListener | undefined;

  constructor(call: ObservedCall, onEnd: EndListener, options: ObserveOptions | undefined) {
    checkFunction(onEnd, 'The first argument of observe()', 'INVALID_ADVICE');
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

  /** Gives what the caller gets. */
  watch(result: unknown): unknown {
    const kind = kindOfResult(result, this.call.method);
    const promise = result as Promise<unknown>;
    // An async method that fails before it gets to its callback never calls it.
    if (kind === 'asyncPromise') return this.follow(promise, !this.hasCallback);
    if (this.hasCallback) return result;
    if (!isObject(result)) this.end({ ok: true, value: result });
    else if (kind === 'other') this.watchObject(result);
    else {
      markObserved(promise);
      void promise.then(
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
    return promise.then(
      (value) => {
        if (endsWithValue) this.end({ ok: true, value });
        return value;
      },
      (error: unknown) => {
        this.end({ ok: false, error });
        throw error;
      },
    );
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

/** All that an invocation's `observe` does. */
export function observe(call: ObservedCall, onEnd: EndListener, options: ObserveOptions | undefined): unknown {
  const observer = new Observer(call, onEnd, options);
  return observer.watch(observer.proceed());
}

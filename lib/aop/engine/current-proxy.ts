import { createAsyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { CglibError } from '../../support/error.js';
import { isObject } from '../../support/values.js';
import { isGenerator, watchGenerator } from '../outcome/generators.js';
import { inspect } from '../../support/inspecting.js';
import { nextCallNumber } from '../outcome/watch.js';

let storage: AsyncStorage<unknown> | undefined;

/**
 * The proxy whose call is running, so that a target's call to itself can take advice. It needs `setExposeProxy(true)`.
 *
 * @example
 * ```ts
 * import { ProxyFactory, currentProxy } from 'cglib-ts/aop';
 *
 * class Report {
 *   print() {
 *     currentProxy<Report>().header();
 *   }
 *   header() {}
 * }
 *
 * const report = new ProxyFactory(new Report())
 *   .addAdvice({ before: (method) => console.log(method.name) })
 *   .setExposeProxy(true)
 *   .getProxy();
 * report.print();
 * // → print
 * // → header
 * ```
 */
export function currentProxy<Proxy extends object = object>(): Proxy {
  const proxy = storage?.getStore();
  if (proxy !== undefined) return proxy as Proxy;
  throw new CglibError(
    'NO_CURRENT_PROXY',
    'currentProxy() was called outside a call on a proxy that exposes itself. Use setExposeProxy(true). If that is set, ' +
      'this code runs after the call has returned, as a lazy query does, or after an await where there is no ' +
      'AsyncLocalStorage. Read currentProxy() at the start of the method, and keep it in a variable.',
  );
}

/** Runs `call` with `proxy` as the current proxy. A generator that it returns has the same for each of its steps. */
export function withCurrentProxy(proxy: unknown, call: () => unknown): unknown {
  const callNumber = nextCallNumber();
  const result = (storage ??= createAsyncStorage()).run(proxy, call);
  if (isObject(result)) exposeToGenerator(result, proxy, callNumber);
  return result;
}

function exposeToGenerator(result: object, proxy: unknown, callNumber: number): void {
  const runInContext = (step: () => unknown): unknown => storage!.run(proxy, step);
  inspect(result, () => isGenerator(result, false) && watchGenerator(result, { callNumber, onEnd() {}, runInContext }));
}

import type { Invocation } from '../../aop/index.js';
import { checkAdvisorOptions, perMethod, readyMade } from '../ready-made.js';
import type { PointcutOptions, ReadyMadeAdvisor } from '../ready-made.js';
import { Durations, type MethodTimes } from './durations.js';

/** What {@link timed} gives. */
export interface TimedAdvisor extends ReadyMadeAdvisor {
  /** One row for each method of which a call has ended. The method with the greatest total time comes first. */
  report(): MethodTimes[];
}

/**
 * An advisor that measures how long calls take, in memory that does not grow with their number.
 *
 * @example
 * ```ts
 * import { timed } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Prices {
 *   async find(item: string) {
 *     return item.length;
 *   }
 * }
 *
 * const timing = timed();
 * const TimedPrices = advise(Prices, [timing]);
 * await new TimedPrices().find('tea');
 * const [{ method, calls }] = timing.report();
 * console.log(method, calls); // → Prices.find 1
 * ```
 */
export function timed(options: PointcutOptions = {}): TimedAdvisor {
  checkAdvisorOptions('timed', options, ['pointcut']);
  // Rows go by name, so that objects and classes that are advised for each request add none.
  const rows = Object.create(null) as Record<string, Durations>;
  const durationsOf = perMethod((method) => (rows[String(method)] ??= new Durations()));

  function invoke(call: Invocation): unknown {
    const durations = durationsOf(call.method);
    const start = performance.now();
    return call.observe((outcome) => durations.add(performance.now() - start, outcome.ok));
  }

  const report = (): MethodTimes[] =>
    Object.entries(rows)
      .map(([method, durations]) => durations.summary(method))
      .filter(({ calls }) => calls > 0)
      .sort((a, b) => b.totalMs - a.totalMs);

  return { ...readyMade('timed', options, { invoke }), report };
}

// Every way of applying advisors to a class that a source text defines and marks.
import { addWovenAdvisors } from 'cglib-ts/weaver';
import { UNWOVEN, forEach } from './every-way.js';
import { describe } from './suites.js';
import { runScript, runWoven } from './weaving.js';

/** Like those of every-way.js, but `define` takes the function that runs the source. */
export const SOURCE_WAYS = {
  ...Object.fromEntries(
    Object.entries(UNWOVEN).map(([name, way]) => [name, (define, advisors) => way(() => define(runScript), advisors)]),
  ),
  'woven, with the advisors first'(define, advisors, cleanups) {
    cleanups.push(addWovenAdvisors(advisors));
    return new (define(runWoven))();
  },
  'woven, with the advisors later'(define, advisors, cleanups) {
    const Class = define(runWoven);
    cleanups.push(addWovenAdvisors(advisors));
    return new Class();
  },
};

/** `onEveryWay` on one back end. A member with a required annotation runs on shared code under all of them. */
export function onSourceWays(title, declare) {
  const inWay = (check) => async (way) => {
    const cleanups = [];
    try {
      await check((define, ...advisors) => way(define, advisors, cleanups));
    } finally {
      for (const cleanup of cleanups) cleanup();
    }
  };
  describe(title, (test) =>
    declare((name, check, ways = SOURCE_WAYS) => test(name, () => forEach(ways, inWay(check)))),
  );
}

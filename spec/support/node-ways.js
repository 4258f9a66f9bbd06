// What ways.js leaves out because it needs Node or the weaver.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import { onEveryWay } from './every-way.js';
import { describe } from './suites.js';
import { UNWOVEN } from './ways.js';
import { runScript, runWoven } from './weaving.js';

export const WOVEN = {
  woven(define, advisors, cleanups) {
    const Class = runWoven(`return (${define})();`);
    // Woven advisors are global, and a test may make several objects with different advice.
    const isOwn = (type) => type === Class || Object.prototype.isPrototypeOf.call(type, Class);
    const confined = ({ pointcut = () => true, ...rest }) => ({
      ...rest,
      pointcut: (method) => isOwn(method.declaringClass) && pointcut(method),
    });
    cleanups.push(addWovenAdvisors(advisors.map(confined)));
    return new Class();
  },
};

export const EVERY_WAY = { ...UNWOVEN, ...WOVEN };

/** For a class that a source text defines and marks. Here `define` takes the function that runs the source. */
export const SOURCE_WAYS = {
  ...Object.fromEntries(
    Object.entries(UNWOVEN).map(([name, way]) => [name, (define, ...rest) => way(() => define(runScript), ...rest)]),
  ),
  'woven, with the advisors first'(define, advisors, cleanups, args = []) {
    cleanups.push(addWovenAdvisors(advisors));
    return new (define(runWoven))(...args);
  },
  'woven, with the advisors later'(define, advisors, cleanups, args = []) {
    const Class = define(runWoven);
    cleanups.push(addWovenAdvisors(advisors));
    return new Class(...args);
  },
};

/** On one back end, because a member with a required annotation runs on shared code under all of them. */
export const onSourceWays = (title, declare) => onEveryWay(title, SOURCE_WAYS, declare, describe);

/** Gives the reasons of the rejections that would have ended the process while `action` ran. */
export async function unhandledDuring(action) {
  const reasons = [];
  const listener = (reason) => void reasons.push(reason);
  process.on('unhandledRejection', listener);
  try {
    await action();
  } finally {
    await nextTurn();
    process.off('unhandledRejection', listener);
  }
  return reasons;
}

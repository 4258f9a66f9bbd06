// What spec/support/every-way.js leaves out because it needs Node or the weaver.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import { UNWOVEN } from './every-way.js';
import { runWoven } from './weaving.js';

export const WOVEN = {
  woven(define, advisors, cleanups) {
    const Class = runWoven(`return (${define})();`);
    // Woven advisors are global, and a test may make several objects with different advice.
    const confined = ({ pointcut = () => true, ...rest }) => ({
      ...rest,
      pointcut: (method) => method.declaringClass === Class && pointcut(method),
    });
    cleanups.push(addWovenAdvisors(advisors.map(confined)));
    return new Class();
  },
};

export const EVERY_WAY = { ...UNWOVEN, ...WOVEN };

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

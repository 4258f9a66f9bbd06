// Runs a test by every way of advising, on every back end. Nothing here needs Node.
import { onBothBackends } from './suites.js';

/** Advice that changes nothing, by whether it waits for a promise. */
export const PASSING = {
  before: { before() {} },
  around: { invoke: (call) => call.proceed() },
};
export const WAITING = {
  afterReturning: { afterReturning() {} },
  afterThrowing: { afterThrowing() {} },
  'all kinds': { invoke: (call) => call.proceed(), before() {}, after() {}, afterReturning() {}, afterThrowing() {} },
};
export const OBSERVING = { observe: { invoke: (call) => call.observe(() => {}) } };
export const HARMLESS = { ...PASSING, ...WAITING, ...OBSERVING };

/** Runs `check` on each value in turn, and names the one that fails. */
export async function forEach(values, check) {
  for (const [name, value] of Object.entries(values)) {
    try {
      await check(value, name);
    } catch (error) {
      if (error instanceof Error) error.message = `${name}: ${error.message}`;
      throw error;
    }
  }
}

/**
 * Like `onBothBackends`, but a test runs once for each of `ways`, or of those given after it. It gets
 * `create(define, ...advice)`. The weaver works on the text of `define`, so that may use no outer variable.
 */
export function onEveryWay(title, ways, declare, suite = onBothBackends) {
  suite(title, (test) =>
    declare((name, check, chosen = ways) =>
      test(name, () =>
        forEach(chosen, async (way) => {
          const cleanups = [];
          const advisorOf = (each) => (each.advice ? each : { advice: each });
          try {
            await check((define, ...advice) => way(define, advice.map(advisorOf), cleanups));
          } finally {
            for (const cleanup of cleanups) await cleanup();
          }
        }),
      ),
    ),
  );
}

/** Advice that observes, and keeps what it hears in `ends`. */
export function observer(options) {
  const ends = [];
  return { ends, invoke: (call) => call.observe((outcome) => void ends.push(outcome), options) };
}

/** uvu compares errors by their enumerable properties, and so takes any two plain ones for equal. */
export function errorOf(code) {
  return Object.assign(new Error(code), { code });
}

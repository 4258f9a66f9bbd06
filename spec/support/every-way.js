// Runs a test by every way of advising, on every back end. Nothing here needs Node.
import { ProxyFactory, autoProxy, hotSwappableTarget, lazyTarget } from 'cglib-ts/aop';
import { onBothBackends } from './suites.js';
import { WAYS } from './ways.js';

const fromSource =
  (sourceOf) =>
  (Class, advisors, target = new Class()) =>
    advisors
      .reduce((factory, advisor) => factory.addAdvisor(advisor), new ProxyFactory())
      .setTargetSource(sourceOf(Class, target, Object.getOwnPropertyNames(target)))
      .getProxy();

/** A way takes a function that defines a class, and advisors, and gives an advised object of that class. */
const defining = (ways) =>
  Object.fromEntries(Object.entries(ways).map(([name, way]) => [name, (define, advisors) => way(define(), advisors)]));

/** The ways that have a separate target. */
export const PROXIES = defining({
  ProxyFactory: WAYS.ProxyFactory,
  autoProxy: WAYS.autoProxy,
  'a lazy target': fromSource((Class, target, fields) => lazyTarget(Class, () => target, fields)),
  'a swappable target': fromSource((_, target) => hotSwappableTarget(target)),
  'a pooled target': fromSource((targetClass, target, fields) => ({
    targetClass,
    fields,
    getTarget: () => target,
    releaseTarget() {},
  })),
  'an exposed proxy': (Class, advisors) => autoProxy(advisors, { exposeProxy: true })(new Class()),
  'a proxy of a proxy': (Class, advisors) => new ProxyFactory(WAYS.ProxyFactory(Class, advisors)).getProxy(),
});

/** The ways in which the advised object does the work itself. */
export const WITHOUT_PROXY = defining({
  advise: WAYS.advise,
  'instrument on the class': WAYS['instrument on the class'],
  'instrument on the object': WAYS['instrument on the object'],
});

export const UNWOVEN = { ...PROXIES, ...WITHOUT_PROXY };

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

export function without(ways, ...names) {
  return Object.fromEntries(Object.entries(ways).filter(([name]) => !names.includes(name)));
}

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
export function onEveryWay(title, ways, declare) {
  onBothBackends(title, (test) =>
    declare((name, check, chosen = ways) =>
      test(name, () =>
        forEach(chosen, async (way) => {
          const cleanups = [];
          const advisorOf = (each) => (each.advice ? each : { advice: each });
          try {
            await check((define, ...advice) => way(define, advice.map(advisorOf), cleanups));
          } finally {
            for (const cleanup of cleanups) cleanup();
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

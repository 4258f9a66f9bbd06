// The table of the ways to apply advice. Nothing here needs Node: node-ways.js adds the weaver, and nest.js adds NestJS.
//
// A way takes a function that defines a class, and advisors, and gives an advised object of that class. It adds whatever
// takes the advice off again to `cleanups`, and hands `args` to the constructor.
import * as library from 'cglib-ts/aop';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** The class whose members this one inherits last. */
function rootOf(type) {
  const parent = Object.getPrototypeOf(type);
  return parent === Function.prototype ? type : rootOf(parent);
}

/** The table for one copy of `cglib-ts/aop`. */
export function waysOf({ ProxyFactory, advise, autoProxy, hotSwappableTarget, instrument, lazyTarget }) {
  function proxyFrom(factory, { advisors, cleanups }) {
    for (const advisor of advisors) factory.addAdvisor(advisor);
    cleanups.push(() => advisors.forEach((advisor) => factory.removeAdvisor(advisor)));
    return factory.getProxy();
  }
  const fromSource = (sourceOf) => (use) => {
    const target = use.create();
    const source = sourceOf(use.Class, target, Object.getOwnPropertyNames(target));
    return proxyFrom(new ProxyFactory().setTargetSource(source), use);
  };
  function inPlace(subject, { advisors, cleanups }) {
    cleanups.push(instrument(subject, advisors));
    return subject;
  }

  const ways = {
    ProxyFactory: (use) => proxyFrom(new ProxyFactory(use.create()), use),
    autoProxy: ({ advisors, create }) => autoProxy(advisors)(create()),
    'a lazy target': fromSource((Class, target, fields) => lazyTarget(Class, () => target, fields)),
    'a swappable target': fromSource((_, target) => hotSwappableTarget(target)),
    'a pooled target': fromSource((targetClass, target, fields) => ({
      targetClass,
      fields,
      getTarget: () => target,
      releaseTarget() {},
    })),
    'an exposed proxy': ({ advisors, create }) => autoProxy(advisors, { exposeProxy: true })(create()),
    'a proxy of a proxy': (use) => new ProxyFactory(ways.ProxyFactory(use)).getProxy(),
    advise: ({ Class, advisors, create }) => create(advise(Class, advisors)),
    'instrument on the class': (use) => use.create(inPlace(use.Class, use)),
    'instrument on its base class': (use) => (inPlace(rootOf(use.Class), use), use.create()),
    'instrument on the object': (use) => inPlace(use.create(), use),
  };
  return mapValues(ways, (way) => (define, advisors, cleanups = [], args = []) => {
    const Class = define();
    return way({ Class, advisors, cleanups, create: (type = Class) => new type(...args) });
  });
}

export const only = (ways, ...names) => Object.fromEntries(names.map((name) => [name, ways[name]]));

export function without(ways, ...names) {
  return Object.fromEntries(Object.entries(ways).filter(([name]) => !names.includes(name)));
}

const ALL = waysOf(library);

/** The ways that reach all of a class's methods. */
export const UNWOVEN = without(ALL, 'instrument on its base class');

/** The ways in which the advised object does the work itself. */
export const WITHOUT_PROXY = only(ALL, 'advise', 'instrument on the class', 'instrument on the object');

/** The ways that have a separate target. */
export const PROXIES = without(UNWOVEN, ...Object.keys(WITHOUT_PROXY));

/** The ways with no target source or option. These take the class itself. */
export const WAYS = mapValues(
  only(ALL, 'ProxyFactory', 'autoProxy', 'instrument on its base class', ...Object.keys(WITHOUT_PROXY)),
  (way) => (Class, advisors) => way(() => Class, advisors),
);

// The ways of advising the application. `prepare` does what is not start-up, such as importing and weaving,
// and gives the start-up: a function from the classes to their objects. `counts` is the advice run by one call.
import { cachingProxy } from './es-proxies.js';
import { MODULES, loadClasses, wire } from './services.js';
import { shared } from './workloads.js';

const { counter } = shared;

const count = () => void counter.calls++;
const countValue = (value) => (counter.calls++, value);

const around = { invoke: (call) => (counter.calls++, call.proceed()) };
const before = { before: () => void counter.calls++ };
const afterReturning = { afterReturning: () => void counter.calls++ };
const observing = { invoke: (call) => (counter.calls++, call.observe(count)) };

const advisors = (...list) => list.map((advice) => ({ advice }));
const THREE = advisors(around, before, afterReturning);

/** The rivals run the same three pieces of advice, and tell them as much: one object and one `then` for a call. */
class Call {
  constructor(original, method, target, args) {
    this.original = original;
    this.method = method;
    this.target = target;
    this.args = args;
  }
  proceed() {
    const { method, target, args } = this;
    before.before(method, args, target);
    return this.original
      .apply(target, args)
      .then((value) => (afterReturning.afterReturning(value, method, args, target), value));
  }
}

const wrapper = (original, name) =>
  function (...args) {
    return around.invoke(new Call(original, name, this, args));
  };

const boundWrapper =
  (original, target, name) =>
  (...args) =>
    around.invoke(new Call(original, name, target, args));

const startWith = (create) => (classes) => wire(classes, create);
const construct = (Class, next) => new Class(next);

const patchingWith = (patch) =>
  startWith((Class, next, serial) => {
    for (const name of MODULES[serial].methods) patch(Class.prototype, name);
    return new Class(next);
  });

/** What a person would write: the counting in line. Start-up compiles and loads the subclasses. */
function handWritten() {
  const override = (name) =>
    `${name}(id, user) { counter.calls++; counter.calls++; return super.${name}(id, user).then(countValue); }`;
  const sources = MODULES.map(({ methods }) => `return class extends Base { ${methods.map(override).join('\n')} }`);
  return startWith((Class, next, serial) =>
    construct(new Function('Base', 'counter', 'countValue', sources[serial])(Class, counter, countValue), next),
  );
}

async function autoProxied() {
  const { autoProxy } = await import('cglib-ts/aop');
  return (classes) => {
    const proxyOf = autoProxy(THREE);
    return wire(classes, (Class, next) => proxyOf(new Class(next)));
  };
}

async function advised(list) {
  const { advise } = await import('cglib-ts/aop');
  return startWith((Class, next) => construct(advise(Class, list), next));
}

async function enhanced() {
  const { Enhancer } = await import('cglib-ts');
  const interceptor = (obj, method, args, proxy) => (counter.calls++, proxy.invokeSuper(obj, args).then(countValue));
  return startWith((Class, next) => Enhancer.create(Class, interceptor, next));
}

async function instrumented() {
  const { instrument } = await import('cglib-ts/aop');
  return startWith((Class, next) => (instrument(Class, THREE), new Class(next)));
}

async function woven() {
  const { addWovenAdvisors, weave } = await import('cglib-ts/weaver');
  const sources = MODULES.map(({ source }) => weave(source).code);
  return () => {
    addWovenAdvisors(THREE);
    return wire(loadClasses(sources), construct);
  };
}

/** A comment makes each text new, so that the engine cannot reuse what it compiled for the other subjects' classes. */
function loaded() {
  const sources = MODULES.map(({ source }) => `${source} // again`);
  return () => wire(loadClasses(sources), construct);
}

async function traced() {
  const channel = (await import('node:diagnostics_channel')).tracingChannel('application');
  channel.subscribe({ start: count, asyncEnd: count });
  return patchingWith((prototype, method) => {
    const original = prototype[method];
    prototype[method] = function (...args) {
      return channel.tracePromise(original, { method, target: this, args }, this, ...args);
    };
  });
}

const patched = () => patchingWith((prototype, name) => (prototype[name] = wrapper(prototype[name], name)));
const proxied = () => startWith((Class, next) => cachingProxy(new Class(next), boundWrapper));

export const WAYS = {
  plain: { label: 'no advice', counts: 0, prepare: () => startWith(construct) },
  loading: { label: 'no advice, with loading', counts: 0, prepare: loaded },
  hand: { label: 'hand-written subclasses', counts: 3, prepare: handWritten },
  patch: { label: 'prototype patching', counts: 3, prepare: patched },
  caching: { label: 'caching ES Proxy', counts: 3, prepare: proxied },
  autoProxy: { label: '`autoProxy`', counts: 3, prepare: autoProxied },
  advise: { label: '`advise`', counts: 3, prepare: () => advised(THREE) },
  instrument: { label: '`instrument`', counts: 3, prepare: instrumented },
  woven: { label: 'woven classes', counts: 3, prepare: woven },
  enhancer: { label: 'Enhancer', counts: 2, prepare: enhanced },
  observe: { label: 'tracing: `call.observe`', counts: 2, prepare: () => advised(advisors(observing)) },
  tracingChannel: { label: 'tracing: `tracingChannel`', counts: 2, prepare: traced },
};

export const labelsOf = (ways) => Object.fromEntries(ways.map((way) => [way, WAYS[way].label]));

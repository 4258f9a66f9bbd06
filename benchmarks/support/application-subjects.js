// The ways of advising the application. `prepare` does what is not start-up, such as importing and weaving,
// and gives the start-up: a function from the classes to their objects. `counts` is the advice run by one call.
import { cachingProxy } from './es-proxies.js';
import { MODULES, wire } from './services.js';
import { loadModule, shared } from './workloads.js';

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

/** Each original is a prototype here, and so has a shape of its own. That would make reading its `apply` slow. */
class SuperCall {
  constructor(parent, method, target, args) {
    this.parent = parent;
    this.method = method;
    this.target = target;
    this.args = args;
  }
  proceed() {
    const { parent, method, target, args } = this;
    before.before(method, args, target);
    return Reflect.apply(Reflect.get(parent, method), target, args).then(
      (value) => (afterReturning.afterReturning(value, method, args, target), value),
    );
  }
}

/** No advice engine: only an override that passes for its original, and looks that up on each call. */
function bareOverride(parent, name) {
  const original = parent[name];
  const { override } = {
    override(...args) {
      return around.invoke(new SuperCall(parent, name, this, args));
    },
  };
  Object.defineProperties(override, { name: { value: name }, length: { value: original.length } });
  return Object.setPrototypeOf(override, original);
}

const startWith = (create) => (classes) => wire(classes, create);
const construct = (Class, next) => new Class(next);

const patchingWith = (patch) =>
  startWith((Class, next, serial) => {
    for (const name of MODULES[serial].methods) patch(Class.prototype, name);
    return new Class(next);
  });

/** What a person would write: the counting in line. Start-up compiles and loads the subclasses. */
function handWritten(countsBefore) {
  const override = (name) =>
    `${name}(id, user) { ${'counter.calls++; '.repeat(countsBefore)}return super.${name}(id, user).then(countValue); }`;
  const sources = MODULES.map(({ methods }) => `return class extends Base { ${methods.map(override).join('\n')} }`);
  return startWith((Class, next, serial) =>
    construct(new Function('Base', 'counter', 'countValue', sources[serial])(Class, counter, countValue), next),
  );
}

async function library(codegen = true) {
  const [core, aop] = [await import('cglib-ts'), await import('cglib-ts/aop')];
  return { ...core, ...aop, loader: new core.ClassLoader({ codegen }) };
}

async function autoProxied(codegen) {
  const { autoProxy, loader } = await library(codegen);
  return (classes) => {
    const proxyOf = autoProxy(THREE, loader);
    return wire(classes, (Class, next) => proxyOf(new Class(next)));
  };
}

async function advised(list, codegen) {
  const { advise, loader } = await library(codegen);
  return startWith((Class, next) => construct(advise(Class, list, loader), next));
}

async function enhanced(codegen) {
  const { Enhancer, loader } = await library(codegen);
  const interceptor = (obj, method, args, proxy) => (counter.calls++, proxy.invokeSuper(obj, args).then(countValue));
  return startWith((Class, next) => new Enhancer(Class, interceptor).setClassLoader(loader).create(next));
}

async function instrumented() {
  const { instrument } = await library();
  return startWith((Class, next) => (instrument(Class, THREE), new Class(next)));
}

async function woven() {
  const { addWovenAdvisors, weave } = await import('cglib-ts/weaver');
  const sources = MODULES.map(({ source }) => weave(source).code);
  return () => {
    addWovenAdvisors(THREE);
    const classes = sources.map((source) => loadModule(source).Class);
    return wire(classes, construct);
  };
}

async function shimmed() {
  const { default: shimmer } = await import('shimmer');
  return patchingWith((prototype, name) => shimmer.wrap(prototype, name, wrapper));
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
const overridden = () =>
  startWith((Class, next, serial) => {
    class Subclass extends Class {}
    for (const name of MODULES[serial].methods)
      Object.defineProperty(Subclass.prototype, name, { value: bareOverride(Class.prototype, name), writable: true });
    return new Subclass(next);
  });
const proxied = () => startWith((Class, next) => cachingProxy(new Class(next), boundWrapper));

export const WAYS = {
  plain: { label: 'no advice', counts: 0, prepare: () => startWith(construct) },
  hand: { label: 'hand-written subclasses', counts: 3, prepare: () => handWritten(2) },
  patch: { label: 'prototype patching', counts: 3, prepare: patched },
  shimmer: { label: 'shimmer', counts: 3, prepare: shimmed },
  caching: { label: 'caching ES Proxy', counts: 3, prepare: proxied },
  bare: { label: 'bare overrides', counts: 3, prepare: overridden },
  autoProxy: { label: '`autoProxy`', counts: 3, prepare: autoProxied },
  advise: { label: '`advise`', counts: 3, prepare: () => advised(THREE) },
  instrument: { label: '`instrument`', counts: 3, prepare: instrumented },
  woven: { label: 'woven classes', counts: 3, prepare: woven, loadsItsOwnClasses: true },
  autoProxyClosures: { label: '`autoProxy`, closures', counts: 3, prepare: () => autoProxied(false) },
  adviseClosures: { label: '`advise`, closures', counts: 3, prepare: () => advised(THREE, false) },
  handInterceptor: { label: 'one interceptor: hand-written', counts: 2, prepare: () => handWritten(1) },
  enhancer: { label: 'one interceptor: Enhancer', counts: 2, prepare: enhanced },
  enhancerClosures: { label: 'one interceptor: Enhancer, closures', counts: 2, prepare: () => enhanced(false) },
  observe: { label: 'tracing: `call.observe`', counts: 2, prepare: () => advised(advisors(observing)) },
  aroundAfter: {
    label: 'tracing: around + afterReturning',
    counts: 2,
    prepare: () => advised(advisors(around, afterReturning)),
  },
  tracingChannel: { label: 'tracing: `tracingChannel`', counts: 2, prepare: traced },
};

import { CASES } from '../support/call-cases.js';
import { cachingProxy, usualProxy } from '../support/es-proxies.js';
import { runCrowd, shared } from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'An intercepted call';
export const unit = 'ns per call';

export const subjects = {
  direct: 'direct call',
  noop: 'NoOp',
  hand: 'hand-written subclass',
  cglib: 'cglib-ts',
  closures: 'cglib-ts, closures',
  patch: 'prototype patching',
  caching: 'caching ES Proxy',
  usual: 'usual ES Proxy',
};

const subjectsOf = (row) => (row === 'two' ? Object.keys(subjects) : ['hand', 'cglib', 'closures', 'caching', 'usual']);

export const rows = Object.entries(CASES).map(([id, { label }]) => ({
  id,
  label,
  hasCrowd: true,
  subjects: subjectsOf(id),
  mainSubjects: id === 'two' ? ['hand', 'cglib', 'patch', 'caching'] : [],
}));

/** With `variant`, the function is compiled anew, as eight interceptors from eight places in a program are. */
const own = (fn, variant) =>
  variant === undefined ? fn : new Function('counter', `return ${fn} // ${variant}`)(counter);

const interceptor = (obj, method, args, proxy) => {
  counter.calls++;
  return proxy.invokeSuper(obj, args);
};

const counting = (method, target) =>
  function (...args) {
    counter.calls++;
    return method.apply(target, args);
  };

const count = () => void counter.calls++;

async function enhancerOf(codegen) {
  const { ClassLoader, Enhancer, named } = await import('cglib-ts');
  const loader = new ClassLoader({ codegen });
  return (Class, members, { variant } = {}) =>
    new Enhancer(Class)
      .route(named(...members), own(interceptor, variant))
      .setClassLoader(loader)
      .create();
}

const proxyOf =
  (makeProxy) =>
  (Class, members, { variant, isGetter } = {}) =>
    makeProxy(new Class(), own(counting, variant), isGetter ? count : undefined);

function patch(prototype, member) {
  const original = prototype[member];
  prototype[member] = function () {
    counter.calls++;
    return original.apply(this, arguments);
  };
}

const WRAPPERS = {
  direct: () => (Class) => new Class(),
  hand() {
    const subclasses = new Map();
    return (Class, members, { variant, handWritten } = {}) => {
      if (!handWritten) return new Class();
      if (!subclasses.has(variant)) subclasses.set(variant, own(handWritten, variant)(Class));
      return new (subclasses.get(variant))();
    };
  },
  async noop() {
    const { Enhancer, NoOp } = await import('cglib-ts');
    return (Class) => Enhancer.create(Class, NoOp);
  },
  cglib: () => enhancerOf(true),
  closures: () => enhancerOf(false),
  patch: () => (Class, members) => {
    for (const member of members) patch(Class.prototype, member);
    return new Class();
  },
  caching: () => proxyOf(cachingProxy),
  usual: () => proxyOf(usualProxy),
};

export async function prepare(row, subject, isCrowded) {
  const testCase = CASES[row];
  const { Class, members, loop, instances, varies } = testCase;
  const wrap = await WRAPPERS[subject]();
  if (isCrowded) runCrowd(wrap);
  const make = (_, index) => wrap(Class, members, { ...testCase, variant: varies ? index : undefined });
  const receiver = instances ? Array.from({ length: instances }, make) : make();
  return { run: loop.bind(null, receiver), operations: CALLS, isCounted: subject !== 'direct' && subject !== 'noop' };
}

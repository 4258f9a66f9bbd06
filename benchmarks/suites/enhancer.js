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
  meld: 'meld',
};

export const rows = Object.entries(CASES).map(([id, { label }]) => ({
  id,
  label,
  hasCrowd: true,
  subjects: Object.keys(subjects).filter((subject) => {
    if (subject === 'noop') return id === 'two';
    // meld advises only methods with string names.
    if (subject === 'meld') return id !== 'getter' && id !== 'symbol';
    // The textbook trap throws on a class with #private fields.
    if (subject === 'usual') return id !== 'library';
    // A patched prototype has one wrapper for all instances.
    return subject !== 'patch' || id !== 'interceptors';
  }),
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
  return (Class, members, { args = [], variant } = {}) =>
    new Enhancer(Class)
      .route(named(...members), own(interceptor, variant))
      .setClassLoader(loader)
      .create(...args);
}

const proxyOf =
  (makeProxy) =>
  (Class, members, { args = [], variant, isGetter } = {}) =>
    makeProxy(new Class(...args), own(counting, variant), isGetter ? count : undefined);

const patched = new Set();

function patch(prototype, member) {
  const { get, value } = Object.getOwnPropertyDescriptor(prototype, member);
  const original = get ?? value;
  function wrapper(...args) {
    counter.calls++;
    return original.apply(this, args);
  }
  Object.defineProperty(prototype, member, get ? { get: wrapper } : { value: wrapper });
}

const WRAPPERS = {
  direct:
    () =>
    (Class, members, { args = [] } = {}) =>
      new Class(...args),
  hand() {
    const subclasses = new Map();
    return (Class, members, { args = [], variant, handWritten } = {}) => {
      if (!handWritten) return new Class();
      if (!subclasses.has(variant)) subclasses.set(variant, own(handWritten, variant)(Class));
      return new (subclasses.get(variant))(...args);
    };
  },
  async noop() {
    const { Enhancer, NoOp } = await import('cglib-ts');
    return (Class) => Enhancer.create(Class, NoOp);
  },
  cglib: () => enhancerOf(true),
  closures: () => enhancerOf(false),
  patch:
    () =>
    (Class, members, { args = [] } = {}) => {
      if (!patched.has(Class)) for (const member of members) patch(Class.prototype, member);
      patched.add(Class);
      return new Class(...args);
    },
  caching: () => proxyOf(cachingProxy),
  usual: () => proxyOf(usualProxy),
  async meld() {
    const { default: meld } = await import('meld');
    return (Class, members, { args = [], variant } = {}) => {
      const instance = new Class(...args);
      meld.before(instance, members, own(count, variant));
      return instance;
    };
  },
};

export async function prepare(row, subject, isCrowded) {
  const testCase = CASES[row];
  const { members, loop, instances, varies } = testCase;
  const Class = testCase.Class ?? (await testCase.load());
  const wrap = await WRAPPERS[subject]();
  if (isCrowded) runCrowd(wrap);
  const make = (_, index) => wrap(Class, members, { ...testCase, variant: varies ? index : undefined });
  const receiver = instances ? Array.from({ length: instances }, make) : make();
  return { run: () => loop(receiver), operations: CALLS, isCounted: subject !== 'direct' && subject !== 'noop' };
}

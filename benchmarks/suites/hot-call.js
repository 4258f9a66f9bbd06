import { cachingProxy } from '../support/es-proxies.js';
import {
  AsyncCalculator,
  Calculator,
  addLoop,
  asyncAddLoop,
  countingWrapper,
  loadModule,
  runCrowd,
  shared,
} from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'One hot call';
export const description = `One method that does almost nothing is called until it is fully optimised, after 40 other classes went
through the same advice. This is the least that each way can cost, and not what a program will see. The advice counts: once
in the first row, and as around, before and afterReturning advice in the others. "Closures" is the back end that runs where
\`new Function\` is forbidden. It has no code of its own for a hot method, so it shows what that code gains.`;
export const unit = 'ns a call';
export const hasEqualCalls = true;
// A young generation that is still growing would charge the subjects that allocate for the machine's page faults.
export const nodeFlags = ['--min-semi-space-size=2', '--max-semi-space-size=2'];

export const subjects = {
  patch: 'prototype patching',
  caching: 'caching ES Proxy',
  meld: 'meld',
  tsAspect: 'ts-aspect',
  enhancer: 'Enhancer',
  enhancerClosures: 'Enhancer, closures',
  advise: '`advise`',
  adviseClosures: '`advise`, closures',
  instrument: '`instrument`',
  autoProxy: '`autoProxy`',
  woven: 'woven class',
};

export const countedSubjects = [
  'enhancer',
  'enhancerClosures',
  'advise',
  'adviseClosures',
  'instrument',
  'autoProxy',
  'woven',
];
export const mainSubjects = ['caching', 'enhancer'];
export const rival = 'caching';

export const rows = [
  { id: 'interceptor', label: 'one interceptor', subjects: ['patch', 'caching', 'enhancer', 'enhancerClosures'] },
  {
    id: 'sync',
    label: 'three pieces of advice',
    subjects: ['patch', 'caching', 'meld', 'tsAspect', 'advise', 'adviseClosures', 'instrument', 'autoProxy', 'woven'],
    mainSubjects: ['caching', 'advise', 'autoProxy'],
  },
  { id: 'async', label: 'three pieces, `async` method', subjects: ['patch', 'caching', 'advise'], mainSubjects: [] },
  { id: 'field', label: 'three pieces, function in a field', subjects: ['caching', 'autoProxy'], mainSubjects: [] },
];

const around = { invoke: (call) => (counter.calls++, call.proceed()) };
const before = { before: () => void counter.calls++ };
const afterReturning = { afterReturning: () => void counter.calls++ };
const THREE = [around, before, afterReturning].map((advice) => ({ advice }));

const interceptor = (obj, method, args, proxy) => (counter.calls++, proxy.invokeSuper(obj, args));

/** The rivals run the same three pieces of advice, and tell them as much, with one object for a call. */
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
    const result = this.original.apply(target, args);
    if (result instanceof Promise) {
      return result.then((value) => (afterReturning.afterReturning(value, method, args, target), value));
    }
    afterReturning.afterReturning(result, method, args, target);
    return result;
  }
}

const advisingWrapper = (original, name) =>
  function (...args) {
    return around.invoke(new Call(original, name, this, args));
  };

/** A function in a field gives the object's proxy an ES Proxy in front. */
class ResettableCalculator extends Calculator {
  reset = () => (this.base = 1);
}

const loaderOf = async (codegen) => new (await import('cglib-ts')).ClassLoader({ codegen });

async function enhancing(codegen) {
  const { Enhancer, named } = await import('cglib-ts');
  const loader = await loaderOf(codegen);
  return (Class, name) => new Enhancer(Class).route(named(name), interceptor).setClassLoader(loader).create();
}

async function advising(codegen) {
  const { advise } = await import('cglib-ts/aop');
  const loader = await loaderOf(codegen);
  return (Class) => new (advise(Class, THREE, loader))();
}

/** Each gives a function from a class and the name of its method to an intercepted object. */
const WAYS = {
  patch: (row) => (Class, name) => {
    Class.prototype[name] = (row === 'interceptor' ? countingWrapper : advisingWrapper)(Class.prototype[name], name);
    return new Class();
  },
  caching(row) {
    const counting =
      (original, target) =>
      (...args) => (counter.calls++, original.apply(target, args));
    const advising =
      (original, target, name) =>
      (...args) =>
        around.invoke(new Call(original, name, target, args));
    return (Class) => cachingProxy(new Class(), row === 'interceptor' ? counting : advising);
  },
  async meld() {
    const { default: meld } = await import('meld');
    const aspect = { around: around.invoke, ...before, ...afterReturning };
    return (Class, name) => (meld(Class.prototype, name, aspect), new Class());
  },
  async tsAspect() {
    const { Advice, addAspect } = await import('ts-aspect');
    const aspect = { execute: (context) => (counter.calls++, context.returnValue) };
    return (Class, name) => {
      const target = new Class();
      // Its Around advice runs before and after the call, which would count twice.
      for (const kind of [Advice.Before, Advice.Before, Advice.AfterReturn]) addAspect(target, name, kind, aspect);
      return target;
    };
  },
  enhancer: () => enhancing(true),
  enhancerClosures: () => enhancing(false),
  advise: () => advising(true),
  adviseClosures: () => advising(false),
  async instrument() {
    const { instrument } = await import('cglib-ts/aop');
    return (Class) => (instrument(Class, THREE), new Class());
  },
  async autoProxy() {
    const proxyOf = (await import('cglib-ts/aop')).autoProxy(THREE);
    return (Class) => proxyOf(new Class());
  },
  async woven() {
    const { addWovenAdvisors, weave } = await import('cglib-ts/weaver');
    addWovenAdvisors(THREE);
    return (Class) => new (loadModule(weave(`'use strict'; ${Class} exports.Class = ${Class.name};`).code).Class)();
  },
};

export async function prepare(row, subject) {
  const intercept = await WAYS[subject](row);
  runCrowd(intercept);
  const Class = { async: AsyncCalculator, field: ResettableCalculator }[row] ?? Calculator;
  const loop = row === 'async' ? asyncAddLoop : addLoop;
  const leastCalls = CALLS * (row === 'interceptor' ? 1 : THREE.length);
  return { run: loop.bind(null, intercept(Class, 'add')), operations: CALLS, warmUpRuns: 200, leastCalls };
}

import { cachingProxy } from '../support/es-proxies.js';
import { AsyncCalculator, Calculator, addLoop, asyncAddLoop, runCrowd, shared } from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'Advice around a target';
export const unit = 'ns per call';

export const subjects = {
  hand: 'hand-written wrapper',
  cglib: 'cglib-ts',
  closures: 'cglib-ts, closures',
  caching: 'caching ES Proxy',
  meld: 'meld',
  tsAspect: 'ts-aspect',
};

const CHAINS = {
  two: { label: 'before + afterReturning', kinds: ['before', 'afterReturning'] },
  around: { label: 'before + afterReturning + around', kinds: ['before', 'afterReturning', 'invoke'] },
  async: { label: 'the same three, async method', kinds: ['before', 'afterReturning', 'invoke'], isAsync: true },
  field: {
    label: 'before + afterReturning, target with an arrow field',
    kinds: ['before', 'afterReturning'],
    hasField: true,
  },
  before10: { label: '10 before advisors', kinds: Array(10).fill('before') },
};

const MAIN_SUBJECTS = ['hand', 'cglib', 'caching'];

export const rows = Object.entries(CHAINS).map(([id, { label }]) => ({
  id,
  label,
  hasCrowd: id === 'two' || id === 'around',
  subjects: id === 'around' ? Object.keys(subjects) : MAIN_SUBJECTS,
  mainSubjects: id === 'two' || id === 'around' ? MAIN_SUBJECTS : [],
}));

/** A function in a field gives its proxy an ES Proxy in front. */
class Resettable extends Calculator {
  reset = () => (this.base = 1);
}

const ADVICE = {
  before() {
    counter.calls++;
  },
  afterReturning() {
    counter.calls++;
  },
  invoke(call) {
    counter.calls++;
    return call.proceed();
  },
};

/** Each advisor's function is compiled on its own, as the advisors of a real program are. */
function adviceOf(kind, position) {
  return new Function('counter', `return { ${ADVICE[kind]} } // ${position}`)(counter);
}

/** What a person would write: the counting in line, and the call on the target. */
function handWritten({ kinds, isAsync }) {
  const counts = (wanted) => 'counter.calls++;'.repeat(kinds.filter(wanted).length);
  const Wrapper = new Function(
    'counter',
    `return class {
      constructor(target) { this.target = target; }
      ${isAsync ? 'async' : ''} add(a, b) {
        ${counts((kind) => kind !== 'afterReturning')}
        const result = ${isAsync ? 'await' : ''} this.target.add(a, b);
        ${counts((kind) => kind === 'afterReturning')}
        return result;
      }
    }`,
  )(counter);
  return (Class, [name]) => (name === 'add' ? new Wrapper(new Class()) : new Class());
}

async function proxyFactoryOf({ kinds }, codegen) {
  const { ClassLoader } = await import('cglib-ts');
  const { ProxyFactory } = await import('cglib-ts/aop');
  const loader = new ClassLoader({ codegen });
  const advice = kinds.map(adviceOf);
  return (Class) =>
    advice.reduce((factory, one) => factory.addAdvice(one), new ProxyFactory(new Class())).getProxy(loader);
}

class ProxyInvocation {
  constructor(next, target, method, args) {
    this.next = next;
    this.target = target;
    this.method = method;
    this.args = args;
  }
  proceed() {
    return this.next(this.args);
  }
}

/** The chain is composed once for each method, so a call walks no list here either. */
function esProxyChain({ kinds }) {
  const advice = kinds.map(adviceOf);
  const wrap = (method, target, key) => {
    const link = (next, one) => {
      if (one.invoke) return (args) => one.invoke(new ProxyInvocation(next, target, key, args));
      if (one.before) return (args) => (one.before(key, args, target), next(args));
      return (args) => {
        const result = next(args);
        if (result instanceof Promise)
          return result.then((value) => (one.afterReturning(value, key, args, target), value));
        one.afterReturning(result, key, args, target);
        return result;
      };
    };
    const chain = advice.reduceRight(link, (args) => method.apply(target, args));
    return (...args) => chain(args);
  };
  return (Class) => cachingProxy(new Class(), wrap);
}

const WRAPPERS = {
  hand: handWritten,
  cglib: (chain) => proxyFactoryOf(chain, true),
  closures: (chain) => proxyFactoryOf(chain, false),
  caching: esProxyChain,
  async meld({ kinds }) {
    const { default: meld } = await import('meld');
    const advice = kinds.map((kind, position) => adviceOf(kind, position)[kind]);
    return (Class, [name]) => {
      const target = new Class();
      kinds.forEach((kind, position) => meld[kind === 'invoke' ? 'around' : kind](target, name, advice[position]));
      return target;
    };
  },
  async tsAspect({ kinds }) {
    const { Advice, addAspect } = await import('ts-aspect');
    const positions = { before: Advice.Before, afterReturning: Advice.AfterReturn, invoke: Advice.Around };
    const aspect = { execute: (context) => (counter.calls++, context.returnValue) };
    return (Class, [name]) => {
      const target = new Class();
      for (const kind of kinds) addAspect(target, name, positions[kind], aspect);
      return target;
    };
  },
};

export async function prepare(row, subject, isCrowded) {
  const chain = CHAINS[row];
  const wrap = await WRAPPERS[subject](chain);
  if (isCrowded) runCrowd(wrap);
  const receiver = wrap(chain.isAsync ? AsyncCalculator : chain.hasField ? Resettable : Calculator, ['add']);
  const loop = chain.isAsync ? asyncAddLoop : addLoop;
  return { run: loop.bind(null, receiver), operations: CALLS, isCounted: true, leastCalls: CALLS * chain.kinds.length };
}

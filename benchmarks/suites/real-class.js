import { readFileSync } from 'node:fs';
import { shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'A real class';
export const unit = 'ms per run';
export const isWholeProgram = true;
// In a young generation that starts at its full size, one collection during the first parse makes V8 take every later
// syntax tree for long-lived. A program that is started without flags has a small one.
export const keepsOwnNursery = true;
export const takesTurns = true;
export const isTransposed = true;
export const hasEqualCalls = true;

export const subjects = {
  plain: 'no advice',
  hand: 'hand-written subclass',
  patch: 'prototype patching',
  shimmer: 'shimmer',
  caching: 'caching ES Proxy',
  enhancer: 'Enhancer',
  adviseBefore: '`advise`, before',
  adviseAround: '`advise`, around',
  instrumentBefore: '`instrument`, before',
  instrumentAround: '`instrument`, around',
  enhancerClosures: 'Enhancer, closures',
  adviseClosures: '`advise`, before, closures',
};

export const mainSubjects = Object.keys(subjects);

export const rows = [
  { id: 'acorn', label: 'acorn' },
  { id: 'yaml', label: 'yaml' },
];

// Bun takes longer to optimise several hundred functions.
const WARM_UP_RUNS = process.versions.bun ? 30 : 10;

const read = (url) => readFileSync(new URL(url, import.meta.url), 'utf8');

const WORKLOADS = {
  /** A constructor function with some 260 methods on its prototype, parsing its own source. */
  async acorn() {
    const { Parser } = await import('acorn');
    const args = [{ ecmaVersion: 'latest', sourceType: 'module' }, read(import.meta.resolve('acorn'))];
    const use = (parser) => parser.parse().body.reduce((sum, { end }) => sum + end, 0);
    return { Class: Parser, args, use };
  },
  /** A `class` of generators and very small methods, reading part of this project's lockfile as YAML. */
  async yaml() {
    const { Lexer, stringify } = await import('yaml');
    const source = stringify(Object.entries(JSON.parse(read('../../package-lock.json')).packages).slice(0, 400));
    const use = (lexer) => {
      let sum = 0;
      for (const token of lexer.lex(source)) sum = (sum * 31 + token.length) | 0;
      return sum;
    };
    return { Class: Lexer, args: [], use };
  },
};

const keysOf = ({ prototype }, part) =>
  Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, descriptor]) => name !== 'constructor' && typeof descriptor[part] === 'function')
    .map(([name]) => name);

const methodsOf = (Class) => keysOf(Class, 'value');

const counting = (original) =>
  function () {
    counter.calls++;
    return original.apply(this, arguments);
  };

function handWritten(Class) {
  const overrides = methodsOf(Class).map((name) => {
    const parameters = Array.from({ length: Class.prototype[name].length }, (_, index) => `p${index}`);
    return `${name}(${parameters}) { counter.calls++; return super.${name}(${parameters}); }`;
  });
  return new Function('Base', 'counter', `return class extends Base { ${overrides.join('\n')} }`)(Class, counter);
}

/** To see calls on `this`, methods must run on the proxy, so that every use of a field goes through it too. */
function proxied(Class) {
  const wrappers = new Map(methodsOf(Class).map((name) => [name, counting(Class.prototype[name])]));
  const getters = new Set(keysOf(Class, 'get'));
  const handler = {
    get: (target, key, proxy) =>
      wrappers.get(key) ?? (getters.has(key) ? Reflect.get(target, key, proxy) : target[key]),
    set: (target, key, value) => ((target[key] = value), true),
  };
  return function (...args) {
    return new Proxy(new Class(...args), handler);
  };
}

const BEFORE = [{ advice: { before: () => void counter.calls++ } }];
const AROUND = [{ advice: { invoke: (call) => (counter.calls++, call.proceed()) } }];
const interceptor = (obj, method, args, proxy) => (counter.calls++, proxy.invokeSuper(obj, args));

const loaderOf = async (codegen) => new (await import('cglib-ts')).ClassLoader({ codegen });

const enhanced = (codegen) => async (Class) => {
  const { Enhancer, named } = await import('cglib-ts');
  const enhancer = new Enhancer(Class).route(named(...methodsOf(Class)), interceptor);
  return enhancer.setClassLoader(await loaderOf(codegen)).createClass();
};

const advised = (advisors, codegen) => async (Class) =>
  (await import('cglib-ts/aop')).advise(Class, advisors, await loaderOf(codegen));

const instrumented = (advisors) => async (Class) => {
  (await import('cglib-ts/aop')).instrument(Class, advisors);
  return Class;
};

const CLASSES = {
  plain: (Class) => Class,
  hand: handWritten,
  patch(Class) {
    for (const name of methodsOf(Class)) Class.prototype[name] = counting(Class.prototype[name]);
    return Class;
  },
  async shimmer(Class) {
    (await import('shimmer')).default.massWrap([Class.prototype], methodsOf(Class), counting);
    return Class;
  },
  caching: proxied,
  enhancer: enhanced(true),
  adviseBefore: advised(BEFORE, true),
  adviseAround: advised(AROUND, true),
  instrumentBefore: instrumented(BEFORE),
  instrumentAround: instrumented(AROUND),
  enhancerClosures: enhanced(false),
  adviseClosures: advised(BEFORE, false),
};

export async function prepare(row, subject) {
  const { Class, args, use } = await WORKLOADS[row]();
  const Advised = await CLASSES[subject](Class);
  const run = () => {
    const instance = new Advised(...args);
    // An ES Proxy cannot see the few calls that the constructor makes, so they are counted for nobody.
    counter.calls = 0;
    return use(instance);
  };
  // A millisecond is a million of the nanoseconds in which runs are timed.
  const timing = { operations: 1e6, warmUpRuns: subject === 'caching' ? 0 : WARM_UP_RUNS, warmUpMilliseconds: 300 };
  return { run, ...timing, milliseconds: 200, turns: 7, isCounted: subject !== 'plain', leastCalls: 100_000 };
}

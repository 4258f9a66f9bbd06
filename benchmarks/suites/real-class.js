import { readFileSync } from 'node:fs';
import { countingWrapper, shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'A real class';
export const description = `Every method is counted, and nearly all calls are on \`this\`. acorn's \`Parser\` parses its own source.
yaml's \`Lexer\`, a class of generators and very small methods, reads a document of 2,400 lines. To see calls on \`this\`, the
ES Proxy has to be the receiver, so every use of a field goes through it too. "Closures" is the back end that runs where
\`new Function\` is forbidden.`;
export const unit = 'ms a run';
export const hasEqualCalls = true;

export const subjects = {
  plain: 'no advice',
  hand: 'hand-written subclass',
  patch: 'prototype patching',
  caching: 'caching ES Proxy',
  enhancer: 'Enhancer',
  adviseBefore: '`advise`, before',
  adviseAround: '`advise`, around',
  instrumentBefore: '`instrument`, before',
  instrumentAround: '`instrument`, around',
  adviseClosures: '`advise`, before, closures',
};

export const countedSubjects = ['enhancer', 'adviseBefore', 'adviseAround', 'instrumentBefore', 'instrumentAround'];
export const mainSubjects = ['patch', 'caching', 'enhancer', 'instrumentAround'];
export const rival = 'patch';

export const rows = [
  { id: 'acorn', label: 'acorn' },
  {
    id: 'yaml',
    label: 'yaml',
    subjects: ['plain', 'patch', 'caching', 'enhancer', 'adviseBefore', 'instrumentAround'],
    mainSubjects: [],
  },
];

// With fewer, the engine is still optimising some of several hundred functions while we measure.
const WARM_UP_RUNS = 40;

const packageOf = (serial) => ({
  name: `package-${serial}`,
  version: `${serial % 9}.${serial % 31}.0`,
  description: `It's number ${serial}: "quoted" text`,
  dependencies: [`package-${serial + 1}`, { optional: serial % 2 === 0 }],
});

const WORKLOADS = {
  /** A constructor function with some 260 methods on its prototype, parsing its own source. */
  async acorn() {
    const { Parser } = await import('acorn');
    const args = [
      { ecmaVersion: 'latest', sourceType: 'module' },
      readFileSync(new URL(import.meta.resolve('acorn')), 'utf8'),
    ];
    const use = (parser) => parser.parse().body.reduce((sum, { end }) => sum + end, 0);
    return { Class: Parser, args, use };
  },
  /** A `class` of generators and very small methods. */
  async yaml() {
    const { Lexer, stringify } = await import('yaml');
    const source = stringify(Array.from({ length: 400 }, (_, serial) => packageOf(serial)));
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

function handWritten(Class) {
  const overrides = methodsOf(Class).map((name) => {
    const parameters = Array.from({ length: Class.prototype[name].length }, (_, index) => `p${index}`);
    return `${name}(${parameters}) { counter.calls++; return super.${name}(${parameters}); }`;
  });
  return new Function('Base', 'counter', `return class extends Base { ${overrides.join('\n')} }`)(Class, counter);
}

/** To see calls on `this`, methods must run on the proxy, so that every use of a field goes through it too. */
function proxied(Class) {
  const wrappers = new Map(methodsOf(Class).map((name) => [name, countingWrapper(Class.prototype[name])]));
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

async function enhanced(Class) {
  const { Enhancer, named } = await import('cglib-ts');
  return new Enhancer(Class).route(named(...methodsOf(Class)), interceptor).createClass();
}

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
    for (const name of methodsOf(Class)) Class.prototype[name] = countingWrapper(Class.prototype[name]);
    return Class;
  },
  caching: proxied,
  enhancer: enhanced,
  adviseBefore: advised(BEFORE, true),
  adviseAround: advised(AROUND, true),
  instrumentBefore: instrumented(BEFORE),
  instrumentAround: instrumented(AROUND),
  adviseClosures: advised(BEFORE, false),
};

export async function prepare(row, subject) {
  const { Class, args, use } = await WORKLOADS[row]();
  const Advised = await CLASSES[subject](Class);
  const run = () => {
    const { calls } = counter;
    const instance = new Advised(...args);
    // An ES Proxy cannot see the few calls that the constructor makes, so they are counted for nobody.
    counter.calls = calls;
    return use(instance);
  };
  // One run of the ES Proxy takes as long as the others' whole warm-up.
  return { run, warmUpRuns: subject === 'caching' ? 1 : WARM_UP_RUNS, leastCalls: subject === 'plain' ? 0 : 50_000 };
}

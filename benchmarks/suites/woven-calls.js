import { tracingChannel } from 'node:diagnostics_channel';
import { cachingProxy } from '../support/es-proxies.js';
import { addLoop, loadModule, runCrowd, shared } from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'A call on a woven member';
export const unit = 'ns per call';

export const subjects = {
  original: 'not woven',
  unmatched: 'woven, no advisor matches',
  advised: 'woven, before advice',
  caching: 'caching ES Proxy',
  transformer: 'code-transformer',
};

const MEMBERS = {
  method: { label: 'public method', body: 'add(a, b) { return a + b + this.base; }', query: { methodName: 'add' } },
  private: {
    label: '`#private` method',
    body: '#add(a, b) { return a + b + this.base; } add(a, b) { return this.#add(a, b); }',
    name: '#add',
  },
  static: {
    label: 'static method',
    body: 'static base = 1; static add(a, b) { return a + b + this.base; }',
    isStatic: true,
  },
  field: { label: 'arrow field', body: 'add = (a, b) => a + b + this.base;' },
  function: {
    label: 'top-level function',
    reach: ['functions'],
    prelude: 'function sum(a, b) { return a + b + 1; }',
    body: 'add = sum;',
    name: 'sum',
  },
  // The object is kept, since one that V8 can optimise away is no construction.
  construction: {
    label: 'constructor',
    reach: ['constructors'],
    prelude: 'class Sum { constructor(a, b) { this.value = a + b + 1; } }',
    body: 'last = null; add(a, b) { return (this.last = new Sum(a, b)).value; }',
    kind: 'constructor',
  },
};

// An ES Proxy cannot reach a private method, so there it wraps the public one in front.
export const rows = Object.entries(MEMBERS).map(([id, { label, query, reach }]) => ({
  id,
  label,
  hasCrowd: true,
  subjects: ['original', 'unmatched', 'advised', ...(reach ? [] : ['caching']), ...(query ? ['transformer'] : [])],
}));

const count = () => void counter.calls++;

const counting = (method, target) =>
  function (...args) {
    counter.calls++;
    return method.apply(target, args);
  };

async function weaverOf(isAdvised, { name = 'add', kind, reach }) {
  const { addWovenAdvisors, weave } = await import('cglib-ts/weaver');
  const isSubject = (method) => (kind ? method.kind === kind : method.name === name);
  const pointcut = (method) => isAdvised && (isSubject(method) || method.name.startsWith('work'));
  addWovenAdvisors([{ pointcut, advice: { before: count } }]);
  return (source) => weave(source, { reach }).code;
}

async function transformerOf() {
  const { create } = await import('@apm-js-collab/code-transformer');
  return (source, className, query) => {
    const module = { name: 'bench', versionRange: '*', filePath: 'index.js' };
    const functionQuery = { className, ...query, kind: 'Sync' };
    const transformer = create([{ channelName: className, module, functionQuery }]).getTransformer(
      'bench',
      '1.0.0',
      'index.js',
    );
    tracingChannel(`orchestrion:bench:${className}`).subscribe({ start: count });
    return transformer.transform(source, 'cjs').code;
  };
}

export async function prepare(row, subject, isCrowded) {
  const member = MEMBERS[row];
  const { prelude = '', body, query, isStatic } = member;
  const rewrite = await (
    {
      unmatched: () => weaverOf(false, member),
      advised: () => weaverOf(true, member),
      transformer: transformerOf,
    }[subject] ?? (() => (source) => source)
  )();
  const load = (source, className, functionQuery) =>
    loadModule(rewrite(`"use strict";${source}\nexports.Class = ${className};`, className, functionQuery)).Class;
  const wrap = (target) => (subject === 'caching' ? cachingProxy(target, counting) : target);
  if (isCrowded) runCrowd((Class, [methodName]) => wrap(new (load(String(Class), Class.name, { methodName }))()));
  const Calculator = load(`${prelude}\nclass Calculator { base = 1; ${body} }`, 'Calculator', query);
  const receiver = wrap(isStatic ? Calculator : new Calculator());
  return {
    run: addLoop.bind(null, receiver),
    operations: CALLS,
    isCounted: subject !== 'original' && subject !== 'unmatched',
  };
}

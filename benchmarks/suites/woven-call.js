import { tracingChannel } from 'node:diagnostics_channel';
import { Calculator, addLoop, loadModule, shared } from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'One hot call on a woven method';
export const description = `This shows what weaving costs a method that has no advice. code-transformer is
\`@apm-js-collab/code-transformer\`, with one subscriber to the start of the call. The woven module is strict. In sloppy code
an advised function costs several times as much, because there \`arguments\` follows the parameters.`;
export const unit = 'ns a call';
export const nodeFlags = ['--min-semi-space-size=2', '--max-semi-space-size=2'];

export const subjects = {
  plain: 'not woven',
  unmatched: 'woven, no advisor matches',
  advised: 'woven, before advice',
  transformer: 'code-transformer',
};
export const countedSubjects = ['unmatched', 'advised'];

export const rows = [{ id: 'method', label: 'public method' }];

const count = () => void counter.calls++;

const weaving = (matches) => async (source) => {
  const { addWovenAdvisors, weave } = await import('cglib-ts/weaver');
  addWovenAdvisors([{ pointcut: () => matches, advice: { before: count } }]);
  return weave(source).code;
};

const REWRITERS = {
  plain: (source) => source,
  unmatched: weaving(false),
  advised: weaving(true),
  async transformer(source) {
    const { create } = await import('@apm-js-collab/code-transformer');
    const module = { name: 'bench', versionRange: '*', filePath: 'index.js' };
    const functionQuery = { className: 'Calculator', methodName: 'add', kind: 'Sync' };
    const transformers = create([{ channelName: 'add', module, functionQuery }]);
    tracingChannel('orchestrion:bench:add').subscribe({ start: count });
    return transformers.getTransformer('bench', '1.0.0', 'index.js').transform(source, 'cjs').code;
  },
};

export async function prepare(row, subject) {
  const { Class } = loadModule(await REWRITERS[subject](`'use strict'; ${Calculator} exports.Class = Calculator;`));
  const leastCalls = subject === 'advised' || subject === 'transformer' ? CALLS : 0;
  return { run: addLoop.bind(null, new Class()), operations: CALLS, warmUpRuns: 200, leastCalls };
}

import { cachingProxy } from '../support/es-proxies.js';
import { shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'An object for each request';
export const unit = 'ns per request';
export const isWholeProgram = true;
export const takesTurns = true;
export const isTransposed = true;
export const hasEqualCalls = true;

export const subjects = {
  plain: 'no advice',
  caching: 'caching ES Proxy',
  autoProxy: '`autoProxy`',
  create: '`Enhancer.create`',
  advise: '`new` on an `advise()` class',
};

export const mainSubjects = Object.keys(subjects);

export const rows = [{ id: 'request', label: '3 fields, 15 methods, 3 calls' }];

const REQUESTS = 500;

const steps = Array.from({ length: 15 }, (_, index) => `step${index}(by) { return (this.total += by + this.id); }`);
const Handler = new Function(`return class Handler {
  constructor(id, user) { this.id = id; this.user = user; this.total = 0; }
  ${steps.join('\n')}
}`)();

const advisors = [{ advice: { before: () => void counter.calls++ } }];
const interceptor = (obj, method, args, proxy) => (counter.calls++, proxy.invokeSuper(obj, args));
const counting =
  (method, target) =>
  (...args) => (counter.calls++, method.apply(target, args));

const MAKERS = {
  plain: () => (id) => new Handler(id, 'ann'),
  caching: () => (id) => cachingProxy(new Handler(id, 'ann'), counting),
  async autoProxy() {
    const proxyOf = (await import('cglib-ts/aop')).autoProxy(advisors);
    return (id) => proxyOf(new Handler(id, 'ann'));
  },
  async create() {
    const { Enhancer } = await import('cglib-ts');
    return (id) => Enhancer.create(Handler, interceptor, id, 'ann');
  },
  async advise() {
    const Advised = (await import('cglib-ts/aop')).advise(Handler, advisors);
    return (id) => new Advised(id, 'ann');
  },
};

export async function prepare(row, subject) {
  const make = await MAKERS[subject]();
  // The latest objects are kept, as those of requests in flight are, so that none can be optimised away.
  const inFlight = new Array(16).fill(null);
  const run = () => {
    let sum = 0;
    for (let id = 0; id < REQUESTS; id++) {
      const handler = (inFlight[id & 15] = make(id));
      sum = (sum + handler.step0(1) + handler.step7(2) + handler.step14(3)) | 0;
    }
    return sum;
  };
  const timing = { operations: REQUESTS, warmUpRuns: 60, warmUpMilliseconds: 150, milliseconds: 200, turns: 15 };
  return { run, ...timing, isCounted: subject !== 'plain', leastCalls: 3 * REQUESTS };
}

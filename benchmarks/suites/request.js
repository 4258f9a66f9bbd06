import { cachingProxy } from '../support/es-proxies.js';
import { countingWrapper, shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'An object for each request';
export const description = `Each request makes an object with 3 fields and 15 methods, intercepts it, and calls it three times.`;
export const unit = 'ns a request';
export const hasEqualCalls = true;
// A young generation that is still growing would charge the subjects that allocate for the machine's page faults.
export const nodeFlags = ['--min-semi-space-size=16', '--max-semi-space-size=16'];

export const subjects = {
  patch: 'patching the object',
  caching: 'caching ES Proxy',
  advise: '`new` on an `advise()` class',
  enhancer: '`Enhancer.create`',
  autoProxy: '`autoProxy`',
  instrument: '`instrument(object)`',
};

export const countedSubjects = ['advise', 'enhancer', 'autoProxy', 'instrument'];
export const mainSubjects = ['caching', ...countedSubjects];
export const rival = 'caching';

export const rows = [{ id: 'object', label: '15 methods, 3 calls' }];

const REQUESTS = 100;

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
  patch() {
    const names = Object.getOwnPropertyNames(Handler.prototype).filter((name) => name !== 'constructor');
    const wrappers = Object.fromEntries(names.map((name) => [name, countingWrapper(Handler.prototype[name])]));
    return (id) => Object.assign(new Handler(id, 'ann'), wrappers);
  },
  async instrument() {
    const { instrument } = await import('cglib-ts/aop');
    return (id) => {
      const handler = new Handler(id, 'ann');
      instrument(handler, advisors);
      return handler;
    };
  },
  caching: () => (id) => cachingProxy(new Handler(id, 'ann'), counting),
  async autoProxy() {
    const proxyOf = (await import('cglib-ts/aop')).autoProxy(advisors);
    return (id) => proxyOf(new Handler(id, 'ann'));
  },
  async enhancer() {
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
  return { run, operations: REQUESTS, warmUpRuns: 500, leastCalls: 3 * REQUESTS };
}

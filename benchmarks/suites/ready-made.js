import { AsyncLocalStorage } from 'node:async_hooks';

export const title = 'Each ready-made advisor, in each way';
export const description = `An async method under one advisor, beside the least that hand-written code needs for that job. Nothing does
any I/O, so this is the largest share that advice can have. The hand-written cache and log make no copies.`;
export const unit = 'ns a call';

export const subjects = {
  hand: 'by hand',
  advise: '`advise`',
  instrument: '`instrument`',
  proxy: '`autoProxy`',
  nestjs: 'NestJS',
};
export const countedSubjects = Object.keys(subjects);

const CALLS = 500;

/** Counts what the cache, the driver or the tracer has done, which goes into the checksum. */
let work = 0;
const count = () => ++work > 0;

/** Each gives the `advisor` with its `mark`, and `byHand`, which takes the plain method and gives the same with the job added. */
const JOBS = {
  secured: ({ Secured, secured }) => ({
    advisor: secured(count),
    mark: Secured('clerk'),
    byHand: (find) => (id) => (count() ? find(id) : Promise.reject(new Error('denied'))),
  }),
  cached({ Cacheable, cached }) {
    const answers = new Map();
    return {
      advisor: cached(),
      mark: Cacheable(),
      byHand: (find) => (id) => answers.get(id) ?? answers.set(id, find(id)).get(id),
    };
  },
  transactional({ Transactional, transactional }) {
    const begin = async (run) => count() && (await run({}));
    const current = new AsyncLocalStorage();
    return {
      advisor: transactional({ connection: {}, begin }),
      mark: Transactional(),
      byHand: (find) => (id) => (current.getStore() ? find(id) : begin((client) => current.run(client, find, id))),
    };
  },
  async resilient({ Resilient, resilient }) {
    const { handleAll, retry } = await import('cockatiel');
    const policy = retry(handleAll, { maxAttempts: 3 });
    policy.onSuccess(count);
    return {
      advisor: resilient(),
      mark: Resilient(policy),
      byHand: (find) => (id) => policy.execute(() => find(id)),
    };
  },
  logged: ({ logged }) => ({
    advisor: logged({ log: count }),
    byHand: (find) => async (id) => {
      const start = performance.now();
      const value = await find(id);
      count({ method: 'Service.find', args: [id], value, ms: performance.now() - start });
      return value;
    },
  }),
  timed({ timed }) {
    const times = { calls: 0, totalMs: 0, maxMs: 0 };
    return {
      advisor: timed(),
      byHand: (find) => async (id) => {
        const start = performance.now();
        try {
          return await find(id);
        } finally {
          const ms = performance.now() - start;
          times.calls++;
          times.totalMs += ms;
          times.maxMs = Math.max(times.maxMs, ms);
        }
      },
    };
  },
  async traced({ traced }) {
    const { SpanStatusCode, context } = await import('@opentelemetry/api');
    const { AsyncLocalStorageContextManager } = await import('@opentelemetry/context-async-hooks');
    const { BasicTracerProvider } = await import('@opentelemetry/sdk-trace-base');
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    const tracer = new BasicTracerProvider({ spanProcessors: [{ onStart() {}, onEnd: count }] }).getTracer('bench');
    const options = { attributes: { 'code.function.name': 'Service.find' } };
    return {
      advisor: traced({ tracer }),
      byHand: (find) => (id) =>
        tracer.startActiveSpan('Service.find', options, async (span) => {
          try {
            return await find(id);
          } catch (error) {
            span.setStatus({ code: SpanStatusCode.ERROR, message: error.message }).recordException(error);
            throw error;
          } finally {
            span.end();
          }
        }),
    };
  },
};

export const rows = Object.keys(JOBS).map((id) => ({ id, label: `\`${id}\`` }));

const WAYS = {
  advise: (Service, advisors, { advise }) => new (advise(Service, advisors))(),
  instrument: (Service, advisors, { instrument }) => (instrument(Service, advisors), new Service()),
  proxy: (Service, advisors, { autoProxy }) => autoProxy(advisors)(new Service()),
  async nestjs(Service, advisors) {
    const { Module } = await import('@nestjs/common');
    const { NestFactory } = await import('@nestjs/core');
    const { AopModule } = await import('cglib-ts/nestjs');
    class Root {}
    Module({ imports: [AopModule.forRoot({ advisors })], providers: [Service] })(Root);
    return (await NestFactory.createApplicationContext(Root, { logger: false })).get(Service);
  },
};

export async function prepare(row, subject) {
  class Service {
    async find(id) {
      work++;
      return id;
    }
  }
  const { advisor, mark, byHand } = await JOBS[row](await import('cglib-ts/advice'));
  let service;
  if (subject === 'hand') service = { find: byHand(Service.prototype.find) };
  else {
    mark?.(Service.prototype, 'find', Object.getOwnPropertyDescriptor(Service.prototype, 'find'));
    service = await WAYS[subject](Service, [advisor], await import('cglib-ts/aop'));
  }
  async function run() {
    work = 0;
    let sum = 0;
    for (let id = 0; id < CALLS; id++) sum += await service.find(id % 100);
    return sum + work;
  }
  // This run fills the cache, so that all later ones give the same checksum.
  await run();
  return { run, operations: CALLS, warmUpRuns: 60 };
}

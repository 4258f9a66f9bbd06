export const title = 'Ready-made advice';
export const description = `An async method under one advisor of \`cglib-ts/advice\`, beside the same work written into the
method with the same libraries. No database or exporter does any I/O, so this is the largest share that the advice can have.`;
export const unit = 'ns a call';

export const subjects = { hand: 'written by hand', advice: 'ready-made advice' };
export const countedSubjects = ['advice'];

export const rows = [
  { id: 'hit', label: 'a cache hit' },
  { id: 'kysely', label: 'an empty transaction, on Kysely with no server' },
  { id: 'idle', label: 'an empty transaction, on a driver that does nothing' },
  { id: 'span', label: 'an OpenTelemetry span' },
];

const CALLS = 500;

/** Counts what the cache, the driver or the tracer has done, which goes into the checksum. */
let work = 0;

const defineService = () =>
  class Service {
    async find(id) {
      return id;
    }
  };

async function advised(advisor, decorator, Service = defineService()) {
  const { advise } = await import('cglib-ts/aop');
  const descriptor = Object.getOwnPropertyDescriptor(Service.prototype, 'find');
  Object.defineProperty(Service.prototype, 'find', decorator?.(Service.prototype, 'find', descriptor) ?? descriptor);
  return new (advise(Service, [advisor]))();
}

async function cacheHit(subject) {
  const Prices = class {
    async find(id) {
      work++;
      return id;
    }
  };
  if (subject === 'advice') {
    const { Cacheable, cached } = await import('cglib-ts/advice');
    return advised(cached(), Cacheable({ name: 'prices', ttl: 3_600_000 }), Prices);
  }
  const { LRUCache } = await import('lru-cache');
  const cache = new LRUCache({ max: 10_000, ttl: 3_600_000 });
  return new (class extends Prices {
    find(id) {
      let answer = cache.get(id);
      if (answer === undefined) cache.set(id, (answer = super.find(id)));
      return answer;
    }
  })();
}

async function transaction(subject, begin) {
  const counted = (run) => (work++, begin(run));
  if (subject === 'advice') {
    const { Transactional, transactional } = await import('cglib-ts/advice');
    return advised(transactional({ connection: {}, begin: counted }), Transactional());
  }
  const { AsyncLocalStorage } = await import('node:async_hooks');
  const current = new AsyncLocalStorage();
  return new (class extends defineService() {
    find(id) {
      return current.getStore() ? super.find(id) : counted((client) => current.run(client, () => super.find(id)));
    }
  })();
}

async function kyselyTransaction(subject) {
  const { DummyDriver, Kysely, PostgresAdapter, PostgresQueryCompiler } = await import('kysely');
  const dialect = {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  };
  const db = new Kysely({ dialect });
  return transaction(subject, (run) => db.transaction().execute(run));
}

async function span(subject) {
  const { SpanStatusCode, context } = await import('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = await import('@opentelemetry/context-async-hooks');
  const { BasicTracerProvider } = await import('@opentelemetry/sdk-trace-base');
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const tracer = new BasicTracerProvider({ spanProcessors: [{ onStart() {}, onEnd: () => work++ }] }).getTracer(
    'bench',
  );
  if (subject === 'advice') return advised((await import('cglib-ts/advice')).traced({ tracer }));
  const options = { attributes: { 'code.function.name': 'Service.find' } };
  return new (class extends defineService() {
    find(id) {
      return tracer.startActiveSpan('Service.find', options, async (span) => {
        try {
          return await super.find(id);
        } catch (error) {
          span.setStatus({ code: SpanStatusCode.ERROR, message: error.message }).recordException(error);
          throw error;
        } finally {
          span.end();
        }
      });
    }
  })();
}

const MAKERS = {
  hit: cacheHit,
  kysely: kyselyTransaction,
  idle: (subject) => transaction(subject, async (run) => await run({})),
  span,
};

export async function prepare(row, subject) {
  const service = await MAKERS[row](subject);
  async function run() {
    work = 0;
    let sum = 0;
    for (let id = 0; id < CALLS; id++) sum += await service.find(id % 100);
    return sum + work;
  }
  // This run fills the cache, so that all later ones give the same checksum.
  await run();
  return { run, operations: CALLS, warmUpRuns: row === 'hit' ? 200 : 40 };
}

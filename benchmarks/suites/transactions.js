export const title = 'Transactions';
export const description = `An async method that is marked as transactional, and does nothing. Every subject drives the same
database, which does no I/O, so this is the largest share that a library can have. typeorm-transactional works only with a
TypeORM \`DataSource\`, so it gets one whose transactions do nothing either.`;
export const unit = 'ns a call';

export const subjects = {
  nestjsCls: '@nestjs-cls/transactional',
  typeormTransactional: 'typeorm-transactional',
  hand: 'written by hand',
  advice: '`transactional`',
};
export const mainSubjects = ['nestjsCls', 'advice'];
export const countedSubjects = ['advice'];

export const rows = [
  { id: 'empty', label: 'an empty transaction' },
  { id: 'joined', label: 'a call that joins a transaction' },
  { id: 'large', label: 'a transaction with 50 joined calls' },
];

const CALLS = 500;
const JOINED = 50;

/** Counts the transactions, and goes into the checksum. */
let begun = 0;

async function begin(work) {
  begun++;
  return await work({});
}

/** Each gives the decorator, and what has to be done to the class after it. */
const LIBRARIES = {
  async advice() {
    const { Transactional, transactional } = await import('cglib-ts/advice');
    const { advise } = await import('cglib-ts/aop');
    return { Transactional, finish: (Service) => advise(Service, [transactional({ connection: {}, begin })]) };
  },

  async hand() {
    const { AsyncLocalStorage } = await import('node:async_hooks');
    const current = new AsyncLocalStorage();
    const Transactional = () => (_target, _name, descriptor) => ({
      ...descriptor,
      value(input) {
        if (current.getStore()) return descriptor.value.call(this, input);
        return begin((client) => current.run(client, () => descriptor.value.call(this, input)));
      },
    });
    return { Transactional };
  },

  async nestjsCls() {
    await import('reflect-metadata');
    const { Transactional, TransactionHost } = await import('@nestjs-cls/transactional');
    // The host registers itself, as it does when Nest makes it.
    new TransactionHost({
      connectionName: undefined,
      enableTransactionProxy: false,
      defaultTxOptions: {},
      extraProviderTokens: [],
      getFallbackInstance: () => ({}),
      wrapWithTransaction: (_options, work, setClient) => begin((client) => (setClient(client), work())),
    });
    return { Transactional };
  },

  async typeormTransactional() {
    const { DataSource } = await import('typeorm');
    const library = await import('typeorm-transactional');
    library.initializeTransactionalContext({ storageDriver: library.StorageDriver.ASYNC_LOCAL_STORAGE });
    const dataSource = new DataSource({ type: 'postgres' });
    library.addTransactionalDataSource({ dataSource, patch: false });
    dataSource.transaction = begin;
    return { Transactional: library.Transactional };
  },
};

export async function prepare(row, subject) {
  const { Transactional, finish = (Service) => Service } = await LIBRARIES[subject]();
  class Service {
    async find(id) {
      return id;
    }
    async findMany(count) {
      let sum = 0;
      for (let id = 0; id < count; id++) sum += await this.find(id);
      return sum;
    }
  }
  for (const name of ['find', 'findMany']) {
    const descriptor = Object.getOwnPropertyDescriptor(Service.prototype, name);
    Object.defineProperty(Service.prototype, name, Transactional()(Service.prototype, name, descriptor) ?? descriptor);
  }
  const service = new (finish(Service))();
  const [operations, calls, call] = {
    empty: [CALLS, CALLS, (id) => service.find(id)],
    joined: [CALLS, 1, () => service.findMany(CALLS)],
    large: [CALLS / JOINED, CALLS / JOINED, () => service.findMany(JOINED)],
  }[row];

  async function run() {
    begun = 0;
    let sum = 0;
    for (let id = 0; id < calls; id++) sum += await call(id);
    return sum + begun;
  }
  return { run, operations, warmUpRuns: 300 };
}

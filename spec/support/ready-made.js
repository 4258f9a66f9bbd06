// Helpers for the specs of cglib-ts/advice.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';

/** Gives the process warnings that `action` causes, and keeps them from being printed. */
export async function warningsDuring(action) {
  const warnings = [];
  const { emitWarning } = process;
  process.emitWarning = (warning) => void warnings.push(warning);
  try {
    await action();
    await nextTurn();
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}

/** A promise, with the functions that settle it. */
export function deferred() {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}

/** Puts legacy decorators on methods, as `{ place: [Secured('clerk'), Transactional()] }`, and gives the class. */
export function marked(Class, decoratorsByName) {
  for (const [name, decorators] of Object.entries(decoratorsByName)) {
    const decorate = (descriptor, decorator) => decorator(Class.prototype, name, descriptor) ?? descriptor;
    const own = Object.getOwnPropertyDescriptor(Class.prototype, name);
    Object.defineProperty(Class.prototype, name, [decorators].flat().reduceRight(decorate, own));
  }
  return Class;
}

/** An advised async function that runs `body`, as a method with these decorators. */
export function advisedFunction(advisors, decorators, body) {
  class Service {
    async work(...args) {
      return body(...args);
    }
  }
  const service = new (advise(marked(Service, { work: decorators }), advisors))();
  return (...args) => service.work(...args);
}

/**
 * A database with any number of connections, which keeps committed values in `rows`. As in SQL, rolling back to a
 * savepoint undoes all that its connection has written since. A connection refuses to be used after its transaction.
 */
export function fakeDatabase(settings = {}) {
  const rows = [];
  const events = [];
  const database = { rows, events, beforeCommit: () => {} };
  const connection = { write: (row) => void rows.push(row) };

  async function begin(work, options) {
    const client = { pending: [], send: (event) => void events.push(client.isReleased ? `LATE ${event}` : event) };
    client.write = (row) => (client.isReleased ? client.send(row) : void client.pending.push(row));
    await null;
    client.send(options ? `begin ${options}` : 'begin');
    try {
      await work(client);
      await database.beforeCommit();
      rows.push(...client.pending);
      client.send('commit');
    } catch (error) {
      client.send('rollback');
      throw error;
    } finally {
      client.isReleased = true;
    }
  }

  async function savepoint(client, work) {
    const { length } = client.pending;
    client.send('savepoint');
    try {
      await work(client);
      client.send('release');
    } catch (error) {
      client.pending.length = length;
      client.send('rollback to');
      throw error;
    }
  }

  const tx = transactional({ connection, begin, savepoint, ...settings });
  return Object.assign(database, { tx, connection, write: (row) => tx.current().write(row) });
}

/** Like a query builder, it does nothing until `then` is called. */
export function lazy(work) {
  return { then: (onValue, onError) => (async () => work())().then(onValue, onError) };
}

export function fail(message = 'failed') {
  throw new Error(message);
}

// A class with a method for each way of giving a result, and results to give.
import { throwing } from '../advice.js';
import { errorOf } from '../every-way.js';

export const defineWorker = () =>
  class Worker {
    give(value) {
      return value;
    }
    run({ action }) {
      return action();
    }
    async later({ action }) {
      await null;
      return action();
    }
    *steps({ action }) {
      return action(yield 1);
    }
    async *stream({ action }) {
      return action(yield 1);
    }
    withCallback(action, done) {
      return action(done);
    }
    async laterWithCallback(action, done) {
      return action(done);
    }
  };

export const error = errorOf('failed');
export const FAILED = { ok: false, error };
export const fails = { action: throwing(error) };
export const gives = (value) => ({ action: () => value });
export const ok = (value) => ({ ok: true, value });

/** A builder in the manner of knex and mongoose: each of its three methods starts the work anew. */
export class Query {
  starts = 0;
  #action;
  constructor({ action }) {
    this.#action = action;
  }
  async exec() {
    this.starts++;
    return this.#action();
  }
  then(...handlers) {
    return this.exec().then(...handlers);
  }
  catch(handler) {
    return this.exec().catch(handler);
  }
  finally(handler) {
    return this.exec().finally(handler);
  }
}

/** In the manner of an SDK's promise: what it inherits is a placeholder. */
export class LazyPromise extends Promise {
  starts = 0;
  #action;
  static get [Symbol.species]() {
    return Promise;
  }
  constructor({ action }) {
    super((resolve) => resolve(null));
    this.#action = action;
  }
  then(...handlers) {
    this.starts++;
    return Promise.resolve()
      .then(this.#action)
      .then(...handlers);
  }
}

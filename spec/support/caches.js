// Helpers for the specs of cached().
import { Keyv } from 'keyv';
import { CacheEvict, Cacheable, cached } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import { advisedFunction, marked } from './ready-made.js';
import { describe } from './suites.js';

export const NAMED = { name: 'prices', ttl: 60_000 };

/** Like `describe`, but it also gives a `cached` whose advisors are closed after each test, and so hear no later eviction. */
export function describeClosing(title, declare) {
  describe(title, (test) => {
    const open = [];
    test.after.each(() => Promise.all(open.splice(0).map((caching) => caching.close())));
    declare(test, (options) => open[open.push(cached(options)) - 1]);
  });
}

/** Runs the tests in memory, and on a shared store. */
export function describeCaches(title, declare) {
  describeClosing(`${title} in memory`, declare);
  describeClosing(`${title} on Keyv`, (test, newCaching) =>
    declare(test, (options) => newCaching({ store: () => new Keyv(), scope: () => 'all', ...options })),
  );
}

/** A cached `find` that gives the number of its load unless `body` says otherwise, and two ways to evict. */
export function prices(caching, body = (load) => load, settings = NAMED) {
  let loads = 0;
  return {
    find: advisedFunction([caching], Cacheable(settings), (...args) => body(++loads, ...args)),
    change: advisedFunction([caching], CacheEvict({ name: 'prices', key: (key) => key }), (_, work) => work?.()),
    clear: advisedFunction([caching], CacheEvict({ name: 'prices' }), () => {}),
  };
}

/** A synchronous method, which gives the number of its load, or what a function that it is given gives. */
export function counter(options, settings) {
  class Counter {
    loads = 0;
    next(...args) {
      return typeof args[0] === 'function' ? args[0]() : ++this.loads;
    }
  }
  return new (advise(marked(Counter, { next: Cacheable(settings) }), [cached(options)]))();
}

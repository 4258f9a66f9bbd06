// When evictions happen, and how they reach every cache of the process.
import type { Invocation } from '../../aop/index.js';
import { sharedState } from '../../support/shared-state.js';
import { isThenable } from '../../support/values.js';
import { WeakList } from '../../support/weak-list.js';
import { cacheListener } from '../cache-listener.js';
import { EMPTY_SCOPE, currentScope, inScope } from '../scope.js';
import type { Transaction } from '../transactional/transaction.js';
import { currentActivity, findActivity, runAs, type Activity } from './activity.js';
import { allOf, type Backend, type Eviction, type FinishWrite, type Pending } from './backend.js';

const shared = /* @__PURE__ */ sharedState('backends of caches', () => ({
  backends: new WeakList<Backend>(),
  /** How many evicting calls are running. */
  writes: 0,
}));

export function addBackend(backend: Backend): void {
  shared.backends.add(backend);
  cacheListener.onHook = (transaction) => findActivity((activity) => activity.evictBeforeHooks?.(transaction));
  cacheListener.onLateWork = (ended) => findActivity((activity) => activity.evictAfter?.(ended));
}

/** Runs a method's work, and evicts when that has ended. It may have written even if it failed. */
export function evictingAfter(
  own: Backend,
  evictions: readonly Eviction[],
  call: Invocation,
  work: () => unknown,
  finish: FinishWrite = (_, evict) => evict(),
): unknown {
  const write = new Write(own, evictions, call);
  const end = (result?: Parameters<FinishWrite>[0]): Pending => {
    write.end();
    return finish(result, (spared) => evict(own, spared ? evictions.map((each) => ({ ...each, spared })) : evictions));
  };
  let result: unknown;
  let isPromise = false;
  try {
    result = runAs(write, () => {
      const given = work();
      // Promise.resolve() starts a lazy query.
      isPromise = isThenable(given);
      return isPromise ? Promise.resolve(given) : given;
    });
  } catch (error) {
    void end();
    throw error;
  }
  if (!isPromise) {
    void end({ value: result, wasPromise: false });
    return result;
  }
  return (result as Promise<unknown>).then(
    (value) => end({ value, wasPromise: true })?.then(() => value) ?? value,
    async (error: unknown) => {
      await end();
      throw error;
    },
  );
}

/**
 * Inside a transaction, it evicts now and again when the outcome is settled. The first is for writes that were no part
 * of the transaction. The second is for what others have loaded in between, which the commit makes out of date.
 */
export function evict(own: Backend, evictions: readonly Eviction[]): Pending {
  const undecided = currentScope().transactions.filter(({ isUndecided }) => isUndecided);
  for (const transaction of undecided) transaction.onSettled(() => evictNow(own, evictions));
  const pending = evictNow(own, evictions);
  // A transaction does not hold its locks for a slow store.
  return undecided.length === 0 ? pending : undefined;
}

function evictNow(own: Backend, evictions: readonly Eviction[]): Pending {
  // A store that uses the application's own database must not join the transaction.
  return inScope(EMPTY_SCOPE, () =>
    allOf(shared.backends.alive().flatMap((backend) => evictions.map((each) => backend.evict(each, backend === own)))),
  );
}

/** Whether the running code is part of a method that will evict from this cache, and so may have written already. */
export function isInsideWrite(name: string | undefined, call: Invocation): boolean {
  return shared.writes > 0 && findActivity((activity) => activity.outdates?.(name, call)) !== undefined;
}

class Write implements Activity {
  parent = currentActivity();
  #evictions: readonly Eviction[];
  #call: Invocation | undefined;
  readonly #own: Backend;
  #hooked: WeakSet<Transaction> | undefined;

  constructor(own: Backend, evictions: readonly Eviction[], call: Invocation) {
    this.#own = own;
    this.#evictions = evictions;
    this.#call = call;
    shared.writes++;
  }

  /** A method may be `@Cacheable` and evict as well, and its own answer is then looked up before it has written. */
  outdates(name: string | undefined, call: object): boolean {
    return call !== this.#call && this.#evictions.some((each) => each.name === undefined || each.name === name);
  }

  isCallOf(target: unknown, name: string | symbol): boolean {
    return this.#call?.method.name === name && this.#call.target === target;
  }

  evictBeforeHooks({ outermost }: Transaction): void {
    if (!outermost.isUndecided || (this.#hooked ??= new WeakSet()).has(outermost)) return;
    this.#hooked.add(outermost);
    // If the call has ended by then, the list is empty, and `evict` has taken over.
    outermost.onSettled(() => evictNow(this.#own, this.#evictions));
  }

  evictAfter(ended: Promise<unknown>): void {
    const evictions = this.#evictions;
    void ended.then(() => evict(this.#own, evictions));
  }

  end(): void {
    this.parent = this.#call = undefined;
    this.#evictions = [];
    shared.writes--;
  }
}

// Follows loads and evicting methods across `await`, so that code which runs inside one can tell.
import { createAsyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { sharedState } from '../../support/shared-state.js';
import type { Transaction } from '../transactional/transaction.js';

/** Any `AsyncLocalStorage` of the program. */
export interface Storage {
  getStore(): unknown;
}

/** A permission that was asked for, and what `decide` gave. */
export interface Check {
  readonly ask: () => unknown;
  readonly verdict: 'granted' | 'denied' | 'pending';
}

/** A load, or a call of a method that evicts. */
export interface Activity {
  /** Cleared at the end, because a socket or a timer that was made inside keeps the activity alive. */
  parent: Activity | undefined;
  /** A load hears of each storage that is read inside it. */
  noteRead?(storage: Storage): void;
  /** A load hears of each check that reads no storage. It says whether a `scope` hides the check from enclosing loads. */
  noteCheck?(check: Check): boolean;
  /** An evicting call says whether it may be making the answers of this cache out of date. */
  outdates?(name: string | undefined, call: object): boolean;
  isCallOf?(target: unknown, name: string | symbol): boolean;
  /** An evicting call hears of each hook that is added to a transaction inside it. */
  evictBeforeHooks?(transaction: Transaction): void;
  /** It also hears of work that goes on after a timeout. */
  evictAfter?(ended: Promise<unknown>): void;
}

const shared = /* @__PURE__ */ sharedState('activities of caches', () => ({
  storage: undefined as AsyncStorage<Activity> | undefined,
}));

export function currentActivity(): Activity | undefined {
  return shared.storage?.getStore();
}

export function runAs(activity: Activity, work: () => unknown): unknown {
  return (shared.storage ??= createAsyncStorage()).run(activity, work);
}

/** The innermost activity around the running code that passes the test. */
export function findActivity(test: (activity: Activity) => unknown): Activity | undefined {
  let activity = currentActivity();
  while (activity !== undefined && !test(activity)) activity = activity.parent;
  return activity;
}

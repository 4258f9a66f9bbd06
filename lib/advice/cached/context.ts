// Finds out which AsyncLocalStorages a load reads, and tells callers apart by what those hold for them.
import { OWN_STORAGE, findAsyncLocalStorage } from '../../support/async-context.js';
import { sharedState } from '../../support/shared-state.js';
import { isObject, isThenable } from '../../support/values.js';
import { WeakList } from '../../support/weak-list.js';
import { cacheListener } from '../cache-listener.js';
import { findActivity, type Activity, type Check, type Storage } from './activity.js';
import { keyOfValue, textOfKey } from './keys.js';
import { Fingerprint } from './values/fingerprint.js';

/** How many names and values of a context are compared on each call. It may hold a whole request, with its socket. */
const WATCHED_VALUES = 2000;

const tracking = /* @__PURE__ */ sharedState('tracking of storages', () => ({
  isInstalled: false,
  /** How many loads are listening. */
  loads: 0,
  /** Takes the place of the load while the cache's own code reads a storage. */
  listener: undefined as ((storage: Storage) => void) | undefined,
  lastRead: undefined as Storage | undefined,
  seen: new WeakSet<Storage>(),
  storages: new WeakList<Storage>(),
}));

const isLoad = (activity: Activity): boolean => activity.noteRead !== undefined;

/** Wraps `AsyncLocalStorage.prototype.getStore`, once for the process. Node's `run` calls it too. */
export function trackStorages(): void {
  const prototype = findAsyncLocalStorage()?.prototype as Storage | undefined;
  if (tracking.isInstalled || prototype === undefined) return;
  tracking.isInstalled = true;
  const original = prototype.getStore;
  prototype.getStore = function getStore(this: Storage & { [OWN_STORAGE]?: true }) {
    if (this[OWN_STORAGE] !== true) onRead(this);
    return original.call(this);
  };
}

function onRead(storage: Storage): void {
  tracking.lastRead = storage;
  if (!tracking.seen.has(storage)) {
    tracking.seen.add(storage);
    tracking.storages.add(storage);
  }
  if (tracking.listener) tracking.listener(storage);
  else if (tracking.loads > 0) findActivity(isLoad)?.noteRead!(storage);
}

export function countListeningLoads(change: 1 | -1): void {
  tracking.loads += change;
  cacheListener.onCheck = tracking.loads > 0 ? runCheck : undefined;
}

/** A check that reads no storage may take the user from any variable, so a hit has to ask it again. */
function runCheck(ask: () => unknown): unknown {
  let answer: unknown;
  tracking.lastRead = undefined;
  try {
    return (answer = ask());
  } finally {
    const check: Check = { ask, verdict: verdictOf(answer) };
    if (!tracking.lastRead || isOfOpenTelemetry(tracking.lastRead))
      findActivity((activity) => activity.noteCheck?.(check));
  }
}

function verdictOf(answer: unknown): Check['verdict'] {
  if (isThenable(answer)) return 'pending';
  return answer === true ? 'granted' : 'denied';
}

export function hasSameVerdict({ ask, verdict }: Check): boolean {
  try {
    const answer = runCheck(ask);
    // The load that follows asks once more, and reports a failure.
    if (isThenable(answer)) answer.then(undefined, () => {});
    return verdictOf(answer) === verdict;
  } catch {
    return verdict === 'denied';
  }
}

/** Runs `work`, whose reads go to `listener` and to no load. */
export function listening<Result>(listener: (storage: Storage) => void, work: () => Result): Result {
  const outer = tracking.listener;
  tracking.listener = listener;
  try {
    return work();
  } finally {
    tracking.listener = outer;
  }
}

/** Every storage that the program has used so far, and that may say who is calling. */
export function usedStorages(): Storage[] {
  return tracking.storages.alive().filter((storage) => !isOfOpenTelemetry(storage));
}

/** It holds another span for each call, and no answer depends on that. */
export function isOfOpenTelemetry(storage: Storage): boolean {
  const api = (globalThis as Record<symbol, { context?: object } | undefined>)[Symbol.for('opentelemetry.js.api.1')];
  return api?.context !== undefined && Object.values(api.context).includes(storage);
}

const ids = new WeakMap<object, number>();
let lastId = 0;

/** A number that stands for an object, and does not keep it alive. */
export function idOf(value: object): number {
  let id = ids.get(value);
  if (id === undefined) ids.set(value, (id = ++lastId));
  return id;
}

const contexts = new WeakMap<object, { readonly label: string; readonly fingerprint: Fingerprint }>();

/**
 * Text that stands for what the storage holds now. An object gets a new label when it has changed, as after
 * `cls.set('tenant', next)`, and each time if a change could go unnoticed. The read counts for an enclosing load, whose
 * answer depends on this one.
 */
export function contextLabelOf(storage: Storage): string {
  const value = storage.getStore();
  if (typeof value === 'symbol') return `symbol ${JSON.stringify(Symbol.keyFor(value) ?? idOf(value as never))}`;
  if (!isObject(value)) return JSON.stringify(textOfKey(keyOfValue(value, 'a context')));
  let context = contexts.get(value);
  if (context === undefined || (context.fingerprint.isComplete && context.fingerprint.hasChanged())) {
    contexts.set(value, (context = { label: `#${++lastId}`, fingerprint: new Fingerprint(value, WATCHED_VALUES) }));
  }
  return context.fingerprint.isComplete ? context.label : `#${++lastId}`;
}

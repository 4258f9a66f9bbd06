// A generator, a lazy thenable or a stream goes on after the call that returned it. However many calls return the same
// object, it has one Watch, which tells each of them when the object has ended.
import type { AnyFunction } from '../../support/types.js';
import type { Outcome } from '../advisors/advice.js';
import type { ContextRunner } from '../../support/async-context.js';

export type End = (outcome: Outcome) => void;

/** One call's interest in the object that it returned. */
export interface Watcher {
  /** From `nextCallNumber()`, taken before the call proceeded. */
  readonly callNumber: number;
  readonly onEnd: End;
  /** The context in which the object's methods are to run. */
  readonly runInContext?: ContextRunner | undefined;
}

/** A long-lived thenable whose methods return `this` may never be awaited. Older calls end with it as their value. */
const MAX_WATCHERS = 1000;

const watches = new WeakMap<object, Watch>();

let calls = 0;

export function nextCallNumber(): number {
  return ++calls;
}

export class Watch {
  readonly object: object;
  #watchers: Watcher[] = [];
  /** The watchers whose contexts apply, innermost call first. */
  #contexts: Watcher[] = [];
  readonly #cleanups: (() => void)[] = [];

  private constructor(object: object) {
    this.object = object;
  }

  /** Adds `watcher` to the object's watch. If there is none yet, `start` sets one up, or says that it cannot. */
  static join(object: object, watcher: Watcher, start: (watch: Watch) => boolean): boolean {
    let watch = watches.get(object);
    if (!watch) {
      watch = new Watch(object);
      let isStarted = false;
      try {
        isStarted = start(watch);
      } finally {
        if (!isStarted) watch.stop();
      }
      if (!isStarted) return false;
      watches.set(object, watch);
    }
    watch.#add(watcher);
    return true;
  }

  get hasContext(): boolean {
    return this.#contexts.length > 0;
  }

  onStop(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  /** Calls one of the object's methods in the watchers' context. If it throws, that is how the object ended. */
  call(method: AnyFunction, self: unknown, args: unknown[]): unknown {
    let work = (): unknown => Reflect.apply(method, self, args);
    for (const { runInContext } of this.#contexts) {
      const inner = work;
      work = () => runInContext!(inner);
    }
    try {
      return work();
    } catch (error) {
      this.end({ ok: false, error });
      throw error;
    }
  }

  readonly end: End = (outcome) => {
    for (const { onEnd } of this.stop()) onEnd(outcome);
  };

  /** Leaves the object as it was found, and gives the watchers that were still waiting. */
  stop(): readonly Watcher[] {
    const watchers = this.#watchers;
    this.#watchers = [];
    this.#contexts = [];
    if (watches.get(this.object) === this) watches.delete(this.object);
    for (const cleanup of this.#cleanups.splice(0).reverse()) cleanup();
    return watchers;
  }

  #add(watcher: Watcher): void {
    if (this.#watchers.push(watcher) > MAX_WATCHERS) this.#watchers.shift()!.onEnd({ ok: true, value: this.object });
    if (!watcher.runInContext) return;
    // Calls that began after this one ran inside it, so their contexts hold too. Those of earlier calls are out of date.
    this.#contexts = [...this.#contexts.filter(({ callNumber }) => callNumber > watcher.callNumber), watcher];
  }
}

/** A promise that settles as `promise` does, after `onValue` or `end` has been told. */
export function passOn<Value>(
  promise: PromiseLike<Value>,
  onValue: (value: Value) => void,
  end: End,
): PromiseLike<Value> {
  return promise.then(
    (value) => {
      onValue(value);
      return value;
    },
    (error: unknown) => {
      end({ ok: false, error });
      throw error;
    },
  );
}

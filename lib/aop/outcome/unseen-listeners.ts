// Puts off listening to a promise until that can no longer hide a rejection from Node. That is so once the program has
// added a handler of its own, or the promise is fulfilled, or Node has had its turn to report it. V8's promise hooks
// tell of handlers and of settling. They slow every promise a little, so they are on only while a listener waits.
import type * as AsyncHooks from 'node:async_hooks';
import type * as Timers from 'node:timers';
import type * as Util from 'node:util';
import type * as V8 from 'node:v8';
import { nodeBuiltin } from '../../support/node-builtins.js';
import { sharedState } from '../../support/shared-state.js';
import type { End } from './watch.js';

export interface Listener {
  /** Adds the handlers to the promise. */
  readonly listen: () => void;
  /** Called in place of `listen` if Node reports the rejection, since the process may not live to run a handler. */
  readonly end: End;
}

interface Waiting extends Listener {
  readonly promise: object;
  /** The async context of the call. */
  readonly scope: AsyncHooks.AsyncResource;
  isWaiting: boolean;
}

const nextMicrotask: unknown = undefined;

/** Shows a promise's state, and next to nothing of its value. */
const STATE_ONLY = {
  depth: 0,
  customInspect: false,
  colors: false,
  getters: false,
  sorted: false,
  showProxy: true,
  maxStringLength: 0,
};

/** All copies of the package share them, or each would take the other's `unhandledRejection` listener for the program's. */
function sharedListeners(): UnseenListeners | undefined {
  return sharedState('unseen listeners', () => UnseenListeners.create());
}

/** `false` where the runtime has no promise hooks, or `promise` is not the engine's own, as with zone.js. */
export function canListenUnseen(promise: object): boolean {
  return sharedListeners()?.accepts(promise) ?? false;
}

/** Only for a promise that `canListenUnseen` accepts. */
export function listenUnseen(promise: object, listener: Listener, successor?: object): void {
  sharedListeners()!.add(promise, listener, successor);
}

class UnseenListeners {
  readonly #hooks = nodeBuiltin<typeof V8>('node:v8')!.promiseHooks;
  readonly #util = nodeBuiltin<typeof Util>('node:util')!;
  readonly #Scope = nodeBuiltin<typeof AsyncHooks>('node:async_hooks')!.AsyncResource;
  readonly #setImmediate = nodeBuiltin<typeof Timers>('node:timers')!.setImmediate;
  /** Under its promise and under that promise's successor. */
  readonly #byPromise = new WeakMap<object, Waiting[]>();
  /** Those whose promise has just settled. */
  readonly #unchecked = new Set<Waiting>();
  /** Those whose promise Node may be about to report. */
  readonly #rejected = new Set<Waiting>();
  #count = 0;
  #stopHooks: (() => void) | undefined;
  #awaitsTurn = false;

  static create(): UnseenListeners | undefined {
    try {
      const listeners = new UnseenListeners();
      let hasSeenHandler = false;
      const stop = listeners.#hooks.onInit((_, parent) => (hasSeenHandler ||= parent !== undefined)) as () => void;
      void (async (): Promise<void> => {})().then();
      stop();
      // Other runtimes lack these modules, or have hooks that throw or do nothing.
      return hasSeenHandler ? listeners : undefined;
    } catch {
      return undefined;
    }
  }

  accepts(promise: object): boolean {
    return this.#util.types.isPromise(promise);
  }

  add(promise: object, { listen, end }: Listener, successor: object | undefined): void {
    const waiting = { listen, end, promise, scope: new this.#Scope('CGLIB_OBSERVE'), isWaiting: true };
    this.#file(promise, waiting);
    if (successor) this.#file(successor, waiting);
    this.#count++;
    this.#stopHooks ??= this.#hooks.createHook({ init: this.#onInit, settled: this.#onSettled }) as () => void;
    this.#awaitTurn();
    void this.#checkAtStart(waiting);
  }

  #file(promise: object, waiting: Waiting): void {
    const list = this.#byPromise.get(promise);
    if (list) list.push(waiting);
    else this.#byPromise.set(promise, [waiting]);
  }

  /** `then` and `await` make a promise whose parent is the one that they handle. */
  readonly #onInit = (_: object, parent: object | undefined): void => {
    const list = parent && this.#byPromise.get(parent);
    if (!list) return;
    this.#byPromise.delete(parent);
    // Calls are told of in the order in which they ended. A handler of our own must not start that, or each check
    // would run inside the one before, until the stack is full.
    if (list.every(({ isWaiting }) => isWaiting))
      for (const waiting of this.#unchecked) if (!list.includes(waiting)) this.#check(waiting);
    for (const waiting of list) this.#release(waiting, waiting.listen);
  };

  readonly #onSettled = (promise: object): void => {
    const list = this.#byPromise.get(promise);
    if (list) for (const waiting of list) void this.#checkSettled(waiting);
  };

  /** The promise may have settled already. */
  async #checkAtStart(waiting: Waiting): Promise<void> {
    // An async function that returns the promise adds its handler one microtask later, which saves looking at the state.
    for (let ticks = 0; ticks < 2 && waiting.isWaiting; ticks++) await nextMicrotask;
    this.#check(waiting);
  }

  /** The hook runs just before the state changes. */
  async #checkSettled(waiting: Waiting): Promise<void> {
    this.#unchecked.add(waiting);
    await nextMicrotask;
    this.#check(waiting);
  }

  #check(waiting: Waiting): void {
    this.#unchecked.delete(waiting);
    if (!waiting.isWaiting) return;
    const state = this.#stateOf(waiting.promise);
    if (state === 'fulfilled') this.#release(waiting, waiting.listen);
    if (state !== 'rejected') return;
    this.#rejected.add(waiting);
    this.#awaitTurn();
    if (!process.listeners('unhandledRejection').includes(this.#onUnhandled)) {
      process.prependListener('unhandledRejection', this.#onUnhandled);
    }
  }

  /** Node has no other way to ask that does not handle the promise. */
  #stateOf(promise: object): string {
    try {
      return /^[^{]*\{\s*<(pending|rejected)>/.exec(this.#util.inspect(promise, STATE_ONLY))?.[1] ?? 'fulfilled';
    } catch {
      // A getter of the value has thrown, so it has settled. Waiting for Node's turn is safe either way.
      return 'rejected';
    }
  }

  readonly #onUnhandled = (error: unknown, promise: object): void => {
    // While there is a listener, Node does not end the process. So if ours is the only one, the rejection is made again.
    if (process.listenerCount('unhandledRejection') === 1) void this.#rejectAgain(error);
    for (const waiting of this.#byPromise.get(promise) ?? []) {
      if (waiting.promise === promise) this.#release(waiting, () => waiting.end({ ok: false, error }));
    }
  };

  async #rejectAgain(error: unknown): Promise<never> {
    // Node first reports the others that it has found, which keeps their order.
    await nextMicrotask;
    process.off('unhandledRejection', this.#onUnhandled);
    throw error;
  }

  /** Node reports rejections before it runs the next immediate. */
  #awaitTurn(): void {
    if (this.#awaitsTurn) return;
    this.#awaitsTurn = true;
    this.#setImmediate(() => {
      process.off('unhandledRejection', this.#onUnhandled);
      for (const waiting of this.#rejected) this.#release(waiting, waiting.listen);
      this.#awaitsTurn = false;
      if (this.#count > 0) return;
      this.#stopHooks?.();
      this.#stopHooks = undefined;
    });
  }

  #release(waiting: Waiting, action: () => void): void {
    if (!waiting.isWaiting) return;
    waiting.isWaiting = false;
    this.#rejected.delete(waiting);
    if (--this.#count === 0) this.#awaitTurn();
    waiting.scope.runInAsyncScope(action);
  }
}

// Learns when and how a promise settles, without the program's noticing.
//
// V8's hooks tell when, but only `then` tells how, and `then` would hide an unhandled rejection. So a promise is read
// only once that can do no harm: when the program has a reaction of its own on it, or when Node has had its turn to
// report it.
import { setTimeout } from 'node:timers';
import { types } from 'node:util';
import { promiseHooks } from 'node:v8';
import vm from 'node:vm';
import { FieldsOn } from '../../support/private-fields.js';
import { now } from './clock.js';
import { whileBusy, type ThreadState } from './thread-state.js';

/** A call that ends with a promise. */
interface WaitingCall {
  end(ok: boolean, value: unknown, at?: number): void;
}

type OnOutcome = (ok: boolean, value: unknown) => void;

/** What is known of one promise. */
class Note {
  isHandled = false;
  isSettled = false;
  /** It is known to be, without being read. */
  isFulfilled = false;
  /** Node has reported it as an unhandled rejection. */
  reported: { readonly error: unknown } | undefined;
  /** The calls that end with it, the innermost first. */
  calls: WaitingCall[] | undefined;
  settledAt = 0;
  /** What was current when it was made. */
  context: unknown;
}

class Noted extends FieldsOn {
  readonly #note = new Note();

  static addTo(promise: object): Note {
    return new Noted(promise).#note;
  }

  /** Nearly every promise has a note from its making, and V8 takes many times as long to ask for a field as to read it. */
  static of(promise: object): Note {
    try {
      return (promise as Noted).#note;
    } catch {
      return Noted.addTo(promise);
    }
  }
}

/** For a command that carries something from the making of a promise to the job that runs for it. */
export interface PromiseContext {
  capture(): unknown;
  restore(context: unknown): void;
}

const { createContext, runInContext, Script } = vm;
const { runInContext: runScript } = Script.prototype;

/** Not one of a subclass, whose `then` would run the program's constructor. */
export function isPlainPromise(value: unknown): value is object {
  if (typeof value !== 'object' || !types.isPromise(value)) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  const root = prototype && (Object.getPrototypeOf(prototype) as object | null);
  return root !== null && Object.getPrototypeOf(root) === null;
}

export class Promises {
  /** The promise that was made last, unless another has settled or a job has begun since. */
  newest: object | undefined;
  /** The promise of an async function that is returning a plain value. */
  aboutToBeFulfilled: object | undefined;
  readonly #state: ThreadState;
  readonly #needsValues: boolean;
  /** Our reactions go to this context's own queue, which can be run at any time. */
  readonly #reader = createContext(vm.constants.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
  readonly #react = runInContext(
    '(promise, on) => void Promise.prototype.then.call(promise, (value) => on(true, value), (error) => on(false, error))',
    this.#reader,
  ) as (promise: object, on: OnOutcome) => void;
  readonly #resolved = Promise.resolve();
  readonly #nothing = new Script('');
  /** Followed promises that have settled, and those of them that have no reaction. */
  #settled: object[] = [];
  #unhandled: object[] = [];
  #isReading = false;
  #isMicrotaskDue = false;
  #isTimerDue = false;

  constructor(state: ThreadState, context?: PromiseContext) {
    this.#state = state;
    this.#needsValues = state.settings.command !== 'monitor';
    // An `await` of a plain value makes a promise and settles it at once. V8 gives the async function's own promise as
    // its parent, although that has gained no reaction.
    let firstHandledByNewest: Note | undefined;
    promiseHooks.createHook({
      init: (promise, parent: object | undefined) => {
        if (this.#isReading) return;
        Noted.addTo(promise).context = context?.capture();
        this.newest = promise;
        const note = parent && Noted.of(parent);
        firstHandledByNewest = note?.isHandled === false ? note : undefined;
        if (!firstHandledByNewest) return;
        firstHandledByNewest.isHandled = true;
        if (note!.calls && note!.isSettled) this.#readSoon(parent!, note!);
      },
      settled: (promise) => {
        if (this.#isReading) return;
        if (promise === this.newest && firstHandledByNewest) firstHandledByNewest.isHandled = false;
        this.newest = undefined;
        this.#onSettled(promise);
      },
      before: (promise) => {
        if (this.#isReading) return;
        this.newest = undefined;
        context?.restore(Noted.of(promise).context);
      },
      ...(context && { after: () => this.#isReading || context.restore(undefined) }),
    });
  }

  /** Ends the call when the promise settles. */
  follow(promise: object, call: WaitingCall): void {
    const note = Noted.of(promise);
    if (note.reported) return call.end(false, note.reported.error);
    (note.calls ??= []).push(call);
    if (!note.isSettled) return;
    note.settledAt = now();
    this.#readSoon(promise, note);
  }

  onUnhandledRejection(promise: object, error: unknown): void {
    const note = Noted.of(promise);
    note.reported = { error };
    whileBusy(this.#state, () => endCalls(note, false, error));
  }

  /**
   * Ends the calls whose promises have settled. Those with no reaction wait, unless Node can no longer report them.
   * It clears the async context of its caller.
   */
  read(readsUnhandled: boolean): void {
    const promises = readsUnhandled ? this.#unhandled.splice(0).concat(this.#settled) : this.#settled;
    if (promises.length === 0 || this.#isReading) return;
    this.#settled = [];
    this.#isReading = true;
    try {
      for (const promise of promises) {
        const note = Noted.of(promise);
        if (!note.calls) continue;
        if (note.isHandled || readsUnhandled) this.#react(promise, (ok, value) => endCalls(note, ok, value));
        else this.#unhandled.push(promise);
      }
      whileBusy(this.#state, () => Reflect.apply(runScript, this.#nothing, [this.#reader]) as unknown);
    } finally {
      this.#isReading = false;
    }
  }

  #onSettled(promise: object): void {
    const note = Noted.of(promise);
    note.isSettled = true;
    note.isFulfilled = promise === this.aboutToBeFulfilled;
    this.aboutToBeFulfilled = undefined;
    note.context = undefined;
    if (!note.calls) return;
    note.settledAt = now();
    this.#readSoon(promise, note);
  }

  #readSoon(promise: object, note: Note): void {
    if (note.isFulfilled && !this.#needsValues) return endCalls(note, true, undefined);
    this.#settled.push(promise);
    // V8 has not yet queued the program's reactions, so this runs before them. They could change the result, or never end.
    if (!this.#isMicrotaskDue) {
      this.#isMicrotaskDue = true;
      void this.#resolved.then(() => {
        this.#isMicrotaskDue = false;
        this.read(false);
      });
    }
    if (this.#isTimerDue) return;
    setTimeout(() => {
      this.#isTimerDue = false;
      this.read(true);
    }).unref();
    this.#isTimerDue = true;
  }
}

function endCalls(note: Note, ok: boolean, value: unknown): void {
  const { calls = [], settledAt } = note;
  note.calls = undefined;
  for (const call of calls) call.end(ok, value, settledAt);
}

// One run of a cached method, which other calls with the same key may wait for.
import { isThenable } from '../../support/values.js';
import { MAX_DELAY } from '../max-delay.js';
import { abortedSignalOf, type Attempt } from '../resilient/attempt.js';
import { currentScope, inScope } from '../scope.js';
import { runAside } from '../side-work.js';
import { currentActivity, findActivity, runAs, type Activity, type Check, type Storage } from './activity.js';
import { contextLabelOf, countListeningLoads, isOfOpenTelemetry, listening } from './context.js';
import type { Pending } from './backend.js';
import type { Lookup } from './lookup.js';
import type { Reader } from './reader.js';
import { Answer } from './values/answer.js';

/** What a load gave, where that is fit for other callers. */
export interface Loaded {
  readonly value: unknown;
  readonly answer: Answer;
  readonly isPromise: boolean;
}

/** `'unshared'` is for a result that was right only for the call that loaded it. */
type Outcome = { readonly answer: Answer } | { readonly error: unknown } | 'unshared';

interface Waiting {
  readonly ended: Promise<void>;
  readonly endedOrOverdue: Promise<void>;
  end(): void;
}

const NO_CONTEXT: ReadonlyMap<Storage, string> = new Map();

const ignore = (): void => {};

/** What the program's async context holds of a load. It lets go at the end, since a socket may keep it for ever. */
class LoadActivity implements Activity {
  parent = currentActivity();
  load: Load | undefined;

  noteRead(storage: Storage): void {
    this.load?.noteRead(storage);
  }

  noteCheck(check: Check): boolean {
    return this.load?.noteCheck(check) ?? true;
  }
}

export class Load {
  /** For each storage that the answer depends on, the label of what it held. */
  context = NO_CONTEXT;
  readonly #lookup: Lookup;
  readonly #activity = new LoadActivity();
  readonly #attempt: Attempt | undefined = currentScope().attempt;
  readonly #start = Date.now();
  /** Under a `scope`, no storage counts. */
  readonly #isListening: boolean;
  /** The storages that do not count, such as those that are part of the key. */
  readonly #ignored: Storage[] = [];
  #checks: Check[] | undefined;
  #isAsync = false;
  #isOverdue = false;
  #isKeepable = true;
  #outcome: Outcome | undefined;
  #waiting: Waiting | undefined;

  /** `storages` are those that earlier loads of this key have read. */
  constructor(lookup: Lookup, storages: readonly Storage[] = []) {
    this.#lookup = lookup;
    this.#isListening = lookup.scope === undefined;
    if (this.#isListening && lookup.reader.settings.key) {
      listening(
        (storage) => this.#ignored.push(storage),
        () => lookup.currentKey(),
      );
    }
    if (storages.length > 0) this.context = new Map(storages.map((storage) => [storage, contextLabelOf(storage)]));
  }

  noteRead(storage: Storage): void {
    if (!this.#isListening || this.#ignored.includes(storage) || this.context.has(storage)) return;
    if (isOfOpenTelemetry(storage)) return void this.#ignored.push(storage);
    const label = listening(ignore, () => contextLabelOf(storage));
    this.context = new Map(this.context).set(storage, label);
  }

  noteCheck(check: Check): boolean {
    if (this.#isListening) (this.#checks ??= []).push(check);
    return !this.#isListening;
  }

  /** Gives nothing if a hit could not ask the load's checks again. */
  #withChecks(answer: Answer | undefined): Answer | undefined {
    const checks = this.#checks;
    if (!answer || !checks) return answer;
    if (!checks.some(({ verdict }) => verdict === 'pending')) return ((answer.checks = checks), answer);
    return void this.#lookup.reader.warnOnce(
      'CGLIB_CACHE_CONTEXT',
      'calls a @Secured method whose async decide() does not begin by reading an AsyncLocalStorage, so the cache ' +
        "cannot tell who may get the answer, and keeps none. Say so with a scope: () => user.id, or () => 'all'.",
    );
  }

  /**
   * Proceeds outside the caller's attempt, because others may come to wait, and must not fail when the first caller
   * times out. A lazy query is started, and becomes a plain promise. `onEnd` is called once, whatever happens.
   */
  run(onEnd: (loaded: Loaded | undefined) => Pending, answerOf?: (value: unknown) => Answer | undefined): unknown {
    const lookup = this.#lookup;
    const fail = (error: unknown): never => {
      this.#end(this.fitsCaller() && isOwnKey && !this.#checks ? { error } : 'unshared');
      void onEnd(undefined);
      throw error;
    };
    const succeed = (value: unknown): unknown => {
      let answer: Answer | undefined;
      try {
        answer = this.#withChecks(answerOf ? answerOf(value) : Answer.of(value, lookup.reader));
      } catch (error) {
        return fail(error);
      }
      this.#isKeepable = answer !== undefined;
      // A method may change its own arguments as it starts. A later change may be the caller's, and have reached it.
      if (!this.fitsCaller() || !isOwnKey || (this.#isAsync && lookup.currentKey() !== keyAtStart)) answer = undefined;
      this.#end(answer ? { answer } : 'unshared');
      return onEnd(answer && { value, answer, isPromise: this.#isAsync })?.then(() => value) ?? value;
    };

    let isOwnKey = false;
    let result: unknown;
    this.#activity.load = this;
    if (this.#isListening) countListeningLoads(1);
    try {
      isOwnKey = lookup.resume();
      const scope = currentScope();
      // The caller's suspended transactions still hold their connections, so the load's wait for one must stay limited.
      result = runAs(this.#activity, () =>
        scope.attempt ? inScope({ ...scope, attempt: undefined }, () => this.#proceed()) : this.#proceed(),
      );
    } catch (error) {
      return fail(error);
    }
    const keyAtStart = this.#isAsync ? lookup.currentKey() : undefined;
    return this.#isAsync ? (result as Promise<unknown>).then(succeed, fail) : succeed(result);
  }

  #proceed(): unknown {
    const result = this.#lookup.call.proceed();
    this.#isAsync = isThenable(result);
    return this.#isAsync ? Promise.resolve(result) : result;
  }

  #end(outcome: Outcome): void {
    this.#outcome = outcome;
    this.#activity.load = this.#activity.parent = undefined;
    if (this.#isListening) countListeningLoads(-1);
    this.#waiting?.end();
  }

  /** Whether the storages that the load has read so far hold the same for the running code. */
  fitsCaller(): boolean {
    let fits = true;
    // Each one is read, so that an enclosing load learns of them all.
    for (const [storage, label] of this.context) if (contextLabelOf(storage) !== label) fits = false;
    return fits;
  }

  /** False once there is reason to think that the load will never end. */
  isPromising(): boolean {
    if (this.#isOverdue || !this.#isAsync || abortedSignalOf(this.#attempt)) return false;
    const { ttl } = this.#lookup.reader.settings;
    return Date.now() - this.#start <= Math.min(this.#lookup.patience, typeof ttl === 'number' ? ttl : Infinity);
  }

  /** Whether `lookup` may wait for this load. It refuses one that the load has made itself, which would wait for ever. */
  admits(lookup: Lookup): boolean {
    if (this.#outcome === undefined && findActivity((activity) => activity === this.#activity)) {
      // Another Method is another layer of advice on the same member, as behind a proxy.
      if (lookup.call.method !== this.#lookup.call.method) return false;
      throw lookup.reader.refusal(
        'called itself with the same key while it was loading that answer. Move the work into a method that is not ' +
          'cached, or add what differs to the key.',
      );
    }
    if (this.isPromising()) return lookup.joinsLeft > 0;
    lookup.patience = Math.max(lookup.patience, this.#lookup.patience * 2);
    return false;
  }

  /** Gives this load's outcome to `lookup`, or else what `retry` gives. */
  async share(lookup: Lookup, retry: () => unknown): Promise<unknown> {
    lookup.defer();
    if (this.#outcome === undefined) await this.#wait().endedOrOverdue;
    if (this.#outcome !== undefined) {
      // The next load would be of no more use to others than this one.
      lookup.joinsLeft = this.#isKeepable ? lookup.joinsLeft - 1 : 0;
      return this.#deliver(lookup.reader, retry);
    }
    // The load may only be slow, and then it is still likely to end before a new one.
    const second = Promise.resolve(retry());
    return Promise.race([second, this.#wait().ended.then(() => this.#deliver(lookup.reader, () => second))]);
  }

  #deliver({ common }: Reader, otherwise: () => unknown): unknown {
    const outcome = this.#outcome!;
    if (outcome === 'unshared' || !this.fitsCaller()) return otherwise();
    if ('error' in outcome) throw outcome.error;
    if (!outcome.answer.isIntact()) return otherwise();
    if (!this.#isOverdue) common.counts.hits++;
    return outcome.answer.copy();
  }

  #wait(): Waiting {
    if (this.#waiting) return this.#waiting;
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    const endedOrOverdue = new Promise<void>((resolve) => {
      const left = Math.min(this.#start + this.#lookup.patience - Date.now(), MAX_DELAY);
      const timer = setTimeout(() => ((this.#isOverdue = true), resolve()), Math.max(left, 0));
      void ended.then(() => (clearTimeout(timer), resolve()));
    });
    return (this.#waiting = { ended, endedOrOverdue, end });
  }
}

/** Runs a load that no caller waits for, so its failure is a warning. */
export function renewAside(reader: Reader, load: () => unknown): void {
  runAside(load, 'CGLIB_CACHE_RENEWAL', `Renewing a stale answer of ${String(reader.method)}`);
}

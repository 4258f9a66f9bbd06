import { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { CallSnapshots, SecretNames, printValue } from '../../advice/secrets/index.js';
import type { ChannelWriter } from '../channel/writer.js';
import { STEPS } from '../probes/bindings.js';
import type { Settings } from '../protocol.js';
import { argumentsOf } from './arguments.js';
import { Call, type BeginCall } from './calls.js';
import { now } from './clock.js';
import type { ProbedFunctions } from './selection.js';
import { outcomeOf } from './watch.js';

const MAX_FAILURE_LENGTH = 100;

/** Sends the start and the end of each call, so that the command can show a tree that the program never finished. */
export function startTrace(settings: Settings, channel: ChannelWriter, functions: ProbedFunctions): BeginCall {
  const { json } = settings;
  const secretNames = new SecretNames(settings.redact);
  const storage = new AsyncLocalStorage<TracedCall | undefined>();
  const [currentCall, makeCurrent] = [storage.getStore.bind(storage), storage.enterWith.bind(storage)];
  const send = (json ? channel.sendWithSnapshots : channel.send).bind(channel);
  const headStart = performance.timeOrigin - settings.timeOrigin;
  const microseconds = (at: number): number => Math.round((headStart + at) * 1000);
  let callCount = 0;

  /** It has no link to its parent, so an endless chain of calls that each start the next keeps nothing alive. */
  class TracedCall extends Call {
    readonly number = ++callCount;
    readonly #snapshots: CallSnapshots;
    #unshownArgs: unknown[] | undefined;
    #interrupted: TracedCall | undefined;

    constructor(snapshots: CallSnapshots, unshownArgs: unknown[] | undefined) {
      super();
      this.#snapshots = snapshots;
      this.#unshownArgs = unshownArgs;
    }

    protected override onResume(): void {
      this.#interrupted = currentCall();
      makeCurrent(this);
    }

    protected override onPause(): void {
      makeCurrent(this.#interrupted);
      this.#interrupted = undefined;
    }

    protected onEnd(ok: boolean, value: unknown, at = now()): void {
      // A secret among the arguments is then hidden in the error's message too.
      if (!ok && this.#unshownArgs) this.#snapshots.ofArguments(this.#unshownArgs);
      this.#unshownArgs = undefined;
      const snapshot = !ok ? this.#snapshots.ofError(value) : json ? this.#snapshots.ofResult(value) : undefined;
      const outcome = outcomeOf(ok, json || ok ? snapshot : printFailure(snapshot));
      send({ type: 'end', call: this.number, at: microseconds(at), ...outcome });
    }
  }

  return (member, given, target, step) => {
    const description = channel.isWanted && functions.select(member, target);
    if (!description) return undefined;
    const caller = currentCall();
    const parent = caller && !caller.hasEnded ? caller.number : 0;
    const snapshots = new CallSnapshots(secretNames, description.signature);
    const live = argumentsOf(given, description);
    const args = json ? snapshots.ofArguments(live) : undefined;
    const call = new TracedCall(snapshots, json ? undefined : live);
    const start = { call: call.number, parent, member, isLazy: step !== STEPS.enter, at: microseconds(now()) };
    send({ type: 'start', ...start, args });
    return call;
  };
}

/** A tree has room for an error's name. If that is only "Error", the message has to say what went wrong. */
function printFailure(snapshot: unknown): string {
  return snapshot instanceof Error && snapshot.name !== 'Error'
    ? snapshot.name
    : printValue(snapshot, MAX_FAILURE_LENGTH);
}

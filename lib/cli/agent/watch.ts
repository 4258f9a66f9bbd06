import vm from 'node:vm';
import { CallSnapshots, SecretNames, printArguments, printValue } from '../../advice/secrets/index.js';
import type { ChannelWriter } from '../channel/writer.js';
import { CONDITION_VARIABLES, passes, type Outcome, type Settings } from '../protocol.js';
import { argumentsOf } from './arguments.js';
import { Call, type BeginCall } from './calls.js';
import { now } from './clock.js';
import type { ProbedFunctions } from './selection.js';

type Condition = (args: unknown[], value: unknown, error: unknown, ms: number) => unknown;

/** Sends the record that `logged` would make, from the same snapshots, for each call that passes the filters. */
export function startWatch(settings: Settings, channel: ChannelWriter, functions: ProbedFunctions): BeginCall {
  const { json, when } = settings;
  const secretNames = new SecretNames(settings.redact);
  // It is compiled in the program's realm, so that `error instanceof TypeError` can be true.
  const source = `'use strict';(${CONDITION_VARIABLES.join()})=>(${when}\n)`;
  const condition = when === undefined ? undefined : (vm.runInThisContext(source) as Condition);
  let callsLeft = settings.limit ?? Infinity;
  let hasConditionFailed = false;

  class WatchedCall extends Call {
    readonly #member: number;
    readonly #snapshots: CallSnapshots;
    readonly #args: readonly unknown[];
    readonly #liveArgs: unknown[] | undefined;
    readonly #start: number;

    constructor(member: number, args: unknown[], snapshots: CallSnapshots) {
      super();
      this.#member = member;
      this.#snapshots = snapshots;
      this.#args = snapshots.ofArguments(args);
      this.#liveArgs = condition && args;
      this.#start = now();
    }

    protected onEnd(ok: boolean, value: unknown, at = now()): void {
      const ms = at - this.#start;
      if (callsLeft === 0 || !passes(settings, ms, !ok) || !this.#meetsCondition(ok, value, ms)) return;
      callsLeft--;
      const snapshot = ok ? this.#snapshots.ofResult(value) : this.#snapshots.ofError(value);
      const record = { type: 'call', member: this.#member, ms } as const;
      // Text is made here and not in the command, because JSON would lose the classes of the snapshots.
      if (json) channel.sendWithSnapshots({ ...record, args: this.#args, ...outcomeOf(ok, snapshot) });
      else channel.send({ ...record, args: printArguments(this.#args), ...outcomeOf(ok, printValue(snapshot)) });
    }

    #meetsCondition(ok: boolean, value: unknown, ms: number): boolean {
      try {
        return !condition || !!condition(this.#liveArgs!, ok ? value : undefined, ok ? undefined : value, ms);
      } catch (error) {
        const failure = printValue(this.#snapshots.ofError(error));
        if (!hasConditionFailed)
          channel.send({ type: 'notice', text: `Calls for which --when throws are not shown: ${failure}` });
        hasConditionFailed = true;
        return false;
      }
    }
  }

  return (number, args, target) => {
    const description = callsLeft > 0 && channel.isWanted && functions.select(number, target);
    if (!description) return undefined;
    const snapshots = new CallSnapshots(secretNames, description.signature);
    return new WatchedCall(number, argumentsOf(args, description), snapshots);
  };
}

export function outcomeOf(ok: boolean, shown: unknown): Outcome {
  return !ok ? { ok, error: shown } : shown === undefined ? { ok } : { ok, value: shown };
}

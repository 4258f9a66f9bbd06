import { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { types } from 'node:util';
import { copier } from '../../advice/logged/copy.js';
import { printValue } from '../../advice/logged/print.js';
import type { Advice, Outcome } from '../../aop/index.js';
import type { ChannelWriter } from '../channel/writer.js';
import type { Ending, Settings } from '../protocol.js';
import { now } from './clock.js';
import type { Members } from './members.js';

/** It has no link to its parent, so an endless chain of calls that each start the next keeps nothing alive. */
interface RunningCall {
  readonly number: number;
  hasEnded: boolean;
}

const IN_CONTEXT = { context: true };
const MAX_FAILURE_LENGTH = 100;

/** Sends the start and the end of each call, so that the command can show a tree that the program never finished. */
export function traceAdvice(settings: Settings, channel: ChannelWriter, members: Members): Advice {
  const { json } = settings;
  const current = new AsyncLocalStorage<RunningCall>();
  const copy = copier(settings.redact);
  const send = (json ? channel.sendWithCopies : channel.send).bind(channel);
  const headStart = performance.timeOrigin - settings.timeOrigin;
  const microseconds = (): number => Math.round((headStart + now()) * 1000);
  let callCount = 0;

  function endingOf(outcome: Outcome): Ending {
    if (outcome.ok) return { ok: true, value: json ? copy(outcome.value) : undefined };
    return { ok: false, error: json ? copy(outcome.error) : printFailure(copy(outcome.error)) };
  }

  return {
    invoke(call) {
      const caller = current.getStore();
      const running: RunningCall = { number: ++callCount, hasEnded: false };
      const parent = caller?.hasEnded ? undefined : caller?.number;
      const args = json ? call.args.map(copy) : undefined;
      const member = members.numberOf(call.method);
      send({ type: 'start', call: running.number, parent, member, args, at: microseconds() });
      const onEnd = (outcome: Outcome): void => {
        running.hasEnded = true;
        send({ type: 'end', call: running.number, at: microseconds(), ...endingOf(outcome) });
      };
      const result = current.run(running, () => call.observe(onEnd, IN_CONTEXT));
      if (!running.hasEnded && !isPlainPromise(result)) send({ type: 'lazy', call: running.number });
      return result;
    },
  };
}

function isPlainPromise(value: unknown): boolean {
  return types.isPromise(value) && Object.getPrototypeOf(value) === Promise.prototype;
}

/** A tree has room for an error's name. If that is only "Error", the message has to say what went wrong. */
function printFailure(copy: unknown): string {
  return copy instanceof Error && copy.name !== 'Error' ? copy.name : printValue(copy, MAX_FAILURE_LENGTH);
}

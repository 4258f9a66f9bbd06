import { copier } from '../../advice/logged/copy.js';
import { printArguments, printValue } from '../../advice/logged/print.js';
import type { Advice, Outcome } from '../../aop/index.js';
import type { ChannelWriter } from '../channel/writer.js';
import { passes, type Ending, type Settings } from '../protocol.js';
import { now } from './clock.js';
import type { Members } from './members.js';

/** Sends the record that `logged` would make, from the same copies, for each call that passes the filters. */
export function watchAdvice(settings: Settings, channel: ChannelWriter, members: Members): Advice {
  const { json } = settings;
  const copy = copier(settings.redact);

  /** Text is made here and not in the command, because JSON would lose the classes of the copies. */
  function endingOf(outcome: Outcome): Ending {
    const copied = copy(outcome.ok ? outcome.value : outcome.error);
    const shown = json ? copied : printValue(copied);
    return outcome.ok ? { ok: true, value: shown } : { ok: false, error: shown };
  }

  return {
    invoke(call) {
      const member = members.numberOf(call.method);
      const args = call.args.map(copy);
      const start = now();
      return call.observe((outcome) => {
        const ms = now() - start;
        if (!passes(settings, ms, !outcome.ok)) return;
        if (json) channel.sendWithCopies({ type: 'call', member, args, ms, ...endingOf(outcome) });
        else channel.send({ type: 'call', member, args: printArguments(args), ms, ...endingOf(outcome) });
      });
    },
  };
}

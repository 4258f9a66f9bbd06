import { escapeControls, printDuration } from '../../advice/secrets/index.js';
import type { Options } from '../options.js';
import type { Output } from '../output.js';
import type { Member, Message, WatchMessage } from '../protocol.js';
import { placeOf, type Recording, type Thread, type View } from './view.js';

/** A line for each call. The agent has applied the filters already. */
export class WatchView implements View {
  readonly #options: Options;
  readonly #output: Output;
  readonly #recording: Recording;
  #shownCount = 0;

  constructor(options: Options, output: Output, recording: Recording) {
    this.#recording = recording;
    this.#options = options;
    this.#output = output;
  }

  take(message: Message, { members }: Thread): void {
    const { limit } = this.#options;
    if (message.type !== 'call' || this.#shownCount === limit) return;
    if (++this.#shownCount === limit) this.#recording.stop();
    const member = members[message.member];
    if (this.#options.json) this.#output.printJson(recordOf(message, member));
    else this.#output.print(this.#lineOf(message, member));
  }

  #lineOf(call: WatchMessage, member: Member): string {
    const output = this.#output;
    const time = output.styled('yellow', printDuration(call.ms).padStart(8));
    const name = output.styled('bold', escapeControls(member.method));
    const outcome = call.ok ? `→ ${call.value as string}` : output.styled('red', `failed: ${call.error as string}`);
    return `${time}  ${name}(${call.args as string}) ${outcome}  ${output.styled('dim', placeOf(member))}`;
  }
}

function recordOf(call: WatchMessage, { method, file, line }: Member): object {
  const { args, ms, ok } = call;
  return { method, args, ms, ok, ...(ok ? { value: call.value } : { error: call.error }), file, line };
}

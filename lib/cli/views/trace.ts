import type { Options } from '../options.js';
import type { Output } from '../output.js';
import { passes, type Message } from '../protocol.js';
import { CallTrees, millisecondsOf, type Call } from './call-trees.js';
import { ChromeTrace } from './chrome-trace.js';
import { printTree } from './print-tree.js';
import type { Recording, Thread, View } from './view.js';

/** A tree for each outermost call. The filters keep or drop a whole tree. */
export class TraceView implements View {
  readonly #options: Options;
  readonly #output: Output;
  readonly #file: ChromeTrace | undefined;
  readonly #trees = new CallTrees((root, thread) => this.#show(root, thread));
  readonly #recording: Recording;
  #shownCount = 0;

  constructor(options: Options, output: Output, recording: Recording) {
    this.#recording = recording;
    this.#options = options;
    this.#output = output;
    this.#file = options.out === undefined ? undefined : new ChromeTrace(options.out, output);
  }

  take(message: Message, thread: Thread): void {
    const { type } = message;
    if (type === 'start' || type === 'end') this.#trees.take(message, thread);
  }

  finish(): void {
    this.#trees.finish(Math.round(performance.now() * 1000));
    this.#file?.finish();
  }

  #show(root: Call, thread: Thread): void {
    const { limit } = this.#options;
    if (this.#shownCount === limit || !passes(this.#options, slowestIn(root), hasFailure(root))) return;
    if (++this.#shownCount === limit) this.#recording.stop();
    if (this.#options.json) this.#output.printJson(recordOf(root));
    else printTree(root, this.#output);
    this.#file?.add(root, thread);
  }
}

/** A call can take longer than its caller. A generator that nobody has used up is not slow. */
function slowestIn(call: Call): number {
  const own = call.isLazy && !call.outcome ? 0 : millisecondsOf(call);
  return call.children.reduce((slowest, child) => Math.max(slowest, slowestIn(child)), own);
}

function hasFailure({ outcome, children }: Call): boolean {
  return outcome?.ok === false || children.some(hasFailure);
}

function recordOf(call: Call): object {
  const { member, args, outcome, omitted, children } = call;
  return {
    method: member.method,
    args,
    ms: millisecondsOf(call),
    ...(outcome ?? { unfinished: true }),
    file: member.file,
    line: member.line,
    omitted: omitted || undefined,
    children: children.map(recordOf),
  };
}

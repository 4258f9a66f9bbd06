// What the agents have found in the program, and the summary of it that ends every run.
import { escapeControls } from '../../advice/secrets/index.js';
import { threadOf } from '../channel/segments.js';
import type { Options } from '../options.js';
import type { Output } from '../output.js';
import { keyOf, type Member, type MembersMessage, type Message } from '../protocol.js';
import { nearestNames } from './nearest.js';
import { counted, placeOf, shortPath, widthOf, type Thread } from './view.js';

export class Inventory {
  readonly threads = new Map<string, Thread>();
  readonly #options: Options;
  readonly #output: Output;
  // These go by `keyOf`, because several processes can load the same file.
  readonly #advised = new Map<string, Member>();
  readonly #unmatched = new Map<string, MembersMessage['unmatched'][number]>();
  readonly #unreached = new Map<string, MembersMessage['unreached'][number]>();
  readonly #unprobedFiles = new Set<string>();
  readonly #notices = new Set<string>();

  constructor(options: Options, output: Output) {
    this.#options = options;
    this.#output = output;
  }

  threadOf(sender: string): Thread {
    let thread = this.threads.get(threadOf(sender));
    if (!thread) this.threads.set(threadOf(sender), (thread = { pid: 0, threadId: 0, members: [] }));
    return thread;
  }

  /** Gives `false` for a message about a call, which is for the view. */
  take(message: Message, thread: Thread): boolean {
    switch (message.type) {
      case 'hello':
        thread.pid = message.pid;
        thread.threadId = message.threadId;
        return true;
      case 'members':
        this.#takeMembers(message, thread);
        return true;
      case 'unprobed':
        this.#unprobedFiles.add(message.file);
        this.#noticeOnce(`${shortPath(message.file)} runs as it is, and its calls are not shown. ${message.reason}`);
        return true;
      case 'notice':
        this.#noticeOnce(message.text);
        return true;
      default:
        return false;
    }
  }

  #takeMembers({ advised, unmatched, unreached }: MembersMessage, thread: Thread): void {
    for (const [number, member] of advised) {
      const known = this.#advised.get(keyOf(member)) ?? member;
      this.#advised.set(keyOf(member), (thread.members[number] = known));
    }
    for (const member of unmatched) this.#unmatched.set(keyOf(member), member);
    for (const member of unreached) this.#unreached.set(keyOf(member), member);
  }

  #noticeOnce(text: string): void {
    if (!this.#notices.has(text)) this.#output.notice(text);
    this.#notices.add(text);
  }

  summarize(): void {
    if (this.#options.explain) this.#explain();
    const advised = [...this.#advised.values()];
    const files = new Set(advised.map(({ file }) => file));
    const where = advised.length > 0 ? ` in ${counted(files.size, 'file')}` : '';
    const unprobed =
      this.#unprobedFiles.size > 0 ? ` ${counted(this.#unprobedFiles.size, 'file')} could not be rewritten.` : '';
    this.#output.notice(`Advised ${counted(advised.length, 'member')}${where}.${unprobed}`);
    if (advised.length === 0) this.#suggest();
  }

  #explain(): void {
    this.#list('Advised:', [...this.#advised.values()]);
    const unreached = [...this.#unreached.values()];
    for (const reason of new Set(unreached.map(({ reason }) => reason))) {
      const members = unreached.filter((member) => member.reason === reason);
      this.#list(`Not reached, because ${reason}:`, members);
    }
  }

  #list(heading: string, members: readonly Member[]): void {
    if (members.length === 0) return;
    this.#output.notice(heading);
    const width = widthOf(members.map(({ method }) => escapeControls(method)));
    for (const member of members.toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line)) {
      const name = escapeControls(member.method).padEnd(width);
      this.#output.print(`  ${name}  ${this.#output.styled('dim', placeOf(member))}`);
    }
  }

  #suggest(): void {
    const output = this.#output;
    if (this.threads.size === 0) {
      return output.notice('The command started no Node.js program, or did not pass NODE_OPTIONS on to it.');
    }
    const unmatched = [...this.#unmatched.values()];
    const methods = unmatched.filter(({ className }) => className !== undefined);
    const functions = unmatched.filter(({ className }) => className === undefined);
    const { pointcut = '' } = this.#options;
    const candidates = {
      classes: methods.map(({ className }) => className!),
      methods: pointcut.includes('.') ? methods.map(({ method }) => method) : [],
      functions: pointcut.includes('function') || methods.length === 0 ? functions.map(({ method }) => method) : [],
    };
    for (const [kind, names] of Object.entries(candidates)) {
      if (names.length > 0) output.notice(`The nearest ${kind}: ${nearestNames(pointcut, names).join(', ')}.`);
    }
    output.notice('To look into node_modules, add --include. To see what could not be reached, add --explain.');
  }
}

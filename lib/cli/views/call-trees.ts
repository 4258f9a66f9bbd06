// Puts the starts and ends of calls together into trees, in bounded memory.
import type { Outcome, Member, TraceMessage } from '../protocol.js';
import type { Thread } from './view.js';

/** Times are in microseconds since the command began. */
export interface Call {
  readonly member: Member;
  readonly args: unknown;
  readonly start: number;
  /** For an unfinished call, the time when its tree was handed over. */
  end: number;
  /** Missing if the call is unfinished. */
  outcome: Outcome | undefined;
  /** It is a generator's. If nobody uses that up, the call never ends. */
  readonly isLazy: boolean;
  readonly children: Call[];
  /** How many quick calls under this one were dropped to keep the tree small. */
  omitted: number;
}

interface Tree {
  readonly root: Call;
  readonly thread: Thread;
  readonly open: Set<OpenCall>;
  /** How many of the open calls are worth waiting for. */
  awaited: number;
  size: number;
  /** Its root has been handed over already, as an unfinished call of another tree. */
  readonly isRemainder: boolean;
}

interface OpenCall {
  readonly number: number;
  readonly call: Call;
  readonly parent: Call | undefined;
  readonly depth: number;
  readonly tree: Tree;
}

/** In a tree of more calls than this, those that are quick and succeed are only counted. */
const FULL_DETAIL_SIZE = 1000;
const QUICK_MICROSECONDS = 1000;
/** A call that would go beyond either of these starts a new tree. */
const MAX_SIZE = 10_000;
const MAX_DEPTH = 200;
/** Of all trees together. Beyond it, the oldest are handed over unfinished. */
const MAX_HELD_CALLS = 25_000;

export class CallTrees {
  readonly #onTree: (root: Call, thread: Thread) => void;
  readonly #openCalls = new Map<Thread, Map<number, OpenCall>>();
  /** Oldest first. */
  readonly #trees = new Set<Tree>();
  #heldCalls = 0;

  constructor(onTree: (root: Call, thread: Thread) => void) {
    this.#onTree = onTree;
  }

  take(message: TraceMessage, thread: Thread): void {
    if (message.type === 'start') return this.#start(message, thread);
    const open = this.#openCallsOf(thread).get(message.call);
    if (!open) return;
    if (isAwaited(open)) open.tree.awaited--;
    const outcome: Outcome = message.ok ? { ok: true, value: message.value } : { ok: false, error: message.error };
    this.#end(open, message.at, outcome);
    if (open.tree.awaited === 0) this.#handOver(open.tree, open.call.end, true);
  }

  /** Hands over the trees that the program did not finish. */
  finish(at: number): void {
    for (const tree of this.#trees) this.#handOver(tree, at, false);
  }

  #start({ call: number, parent, member, args, at, isLazy }: TraceMessage & { type: 'start' }, thread: Thread): void {
    if (this.#heldCalls >= MAX_HELD_CALLS) this.#makeRoom(at);
    const call = newCall(thread.members[member], args, at, isLazy);
    const caller = this.#openCallsOf(thread).get(parent);
    if (!caller || caller.tree.size >= MAX_SIZE || caller.depth >= MAX_DEPTH) {
      return this.#addRoot(number, call, thread, false);
    }
    caller.call.children.push(call);
    this.#add({ number, call, parent: caller.call, depth: caller.depth + 1, tree: caller.tree });
  }

  #addRoot(number: number, call: Call, thread: Thread, isRemainder: boolean): void {
    const tree: Tree = { root: call, thread, open: new Set(), awaited: 0, size: 0, isRemainder };
    this.#trees.add(tree);
    this.#add({ number, call, parent: undefined, depth: 0, tree });
  }

  #add(open: OpenCall): void {
    const { tree } = open;
    this.#openCallsOf(tree.thread).set(open.number, open);
    tree.open.add(open);
    if (isAwaited(open)) tree.awaited++;
    tree.size++;
    this.#heldCalls++;
  }

  #end(open: OpenCall, at: number, outcome: Outcome): void {
    const { call, parent, tree } = open;
    call.end = at;
    call.outcome = outcome;
    this.#openCallsOf(tree.thread).delete(open.number);
    tree.open.delete(open);
    const isMinor = outcome.ok && at - call.start < QUICK_MICROSECONDS && call.children.length === 0;
    if (!parent || !isMinor || tree.size <= FULL_DETAIL_SIZE) return;
    parent.children.splice(parent.children.lastIndexOf(call), 1);
    parent.omitted += 1 + call.omitted;
    tree.size--;
    this.#heldCalls--;
  }

  /** With `followsOpenCalls`, each unfinished call goes on as a tree of its own, so that its end is not lost. */
  #handOver(tree: Tree, at: number, followsOpenCalls: boolean): void {
    const { root, thread } = tree;
    this.#trees.delete(tree);
    this.#heldCalls -= tree.size;
    for (const { number, call } of tree.open) {
      call.end = Math.max(call.start, at);
      this.#openCallsOf(thread).delete(number);
      if (followsOpenCalls) {
        this.#addRoot(number, newCall(call.member, call.args, call.start, call.isLazy), thread, true);
      }
    }
    if (!isUnchangedRemainder(tree)) this.#onTree(root, thread);
  }

  #makeRoom(at: number): void {
    for (const tree of this.#trees) {
      if (this.#heldCalls < MAX_HELD_CALLS * 0.8) return;
      this.#handOver(tree, at, !isUnchangedRemainder(tree));
    }
  }

  #openCallsOf(thread: Thread): Map<number, OpenCall> {
    let calls = this.#openCalls.get(thread);
    if (!calls) this.#openCalls.set(thread, (calls = new Map<number, OpenCall>()));
    return calls;
  }
}

function newCall(member: Member, args: unknown, start: number, isLazy: boolean): Call {
  return { member, args, start, end: start, outcome: undefined, isLazy, children: [], omitted: 0 };
}

/** A lazy call may never end, so it does not hold up the tree of its caller. */
function isAwaited({ call, parent }: OpenCall): boolean {
  return !call.isLazy || !parent;
}

/** Whether nothing has happened in the tree since its root was handed over as part of another. */
function isUnchangedRemainder({ isRemainder, root }: Tree): boolean {
  return isRemainder && !root.outcome && root.children.length === 0;
}

export function millisecondsOf({ start, end }: Call): number {
  return (end - start) / 1000;
}

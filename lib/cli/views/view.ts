import { relative } from 'node:path';
import { escapeControls } from '../../advice/secrets/index.js';
import type { Exit } from '../program.js';
import type { Member, Message } from '../protocol.js';

/** One thread of one process of the program. */
export interface Thread {
  pid: number;
  threadId: number;
  /** By the numbers that this thread uses. A member is the same object in every thread. */
  readonly members: Member[];
}

/** What a view can know of the agents, and ask of them, besides their messages. */
export interface Recording {
  readonly folder: string;
  readonly threads: ReadonlyMap<string, Thread>;
  /** Tells the agents that no more calls will be shown. */
  stop(): void;
}

/** What one of the three commands prints. */
export interface View {
  take(message: Message, thread: Thread): void;
  /** Called many times a second while the program runs. */
  tick?(): void;
  /** Called when the program has ended and all of its messages have been taken. */
  finish?(exit: Exit): void;
}

const shortPaths = new Map<string, string>();

/** Such as `src/orders.js:12`. */
export function placeOf({ file, line }: Pick<Member, 'file' | 'line'>): string {
  if (!shortPaths.has(file)) shortPaths.set(file, shortPath(file));
  return `${shortPaths.get(file)}:${line}`;
}

export function shortPath(file: string): string {
  const path = relative('.', file);
  return escapeControls(path.startsWith('..') ? file : path);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The length of the longest text. */
export function widthOf(texts: readonly string[]): number {
  return texts.reduce((width, text) => Math.max(width, text.length), 0);
}

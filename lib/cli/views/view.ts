import { relative } from 'node:path';
import { escapeControls } from '../../advice/logged/print.js';
import type { Member, Message } from '../protocol.js';

/** One thread of one process of the program. */
export interface Thread {
  pid: number;
  threadId: number;
  /** By the numbers that this thread uses. A member is the same object in every thread. */
  readonly members: Member[];
}

/** What one of the three commands prints. */
export interface View {
  take(message: Message, thread: Thread): void;
  /** Called many times a second while the program runs. */
  tick?(): void;
  /** Called when the program has ended and all of its messages have been taken. */
  finish?(): void;
}

const places = new WeakMap<Member, string>();

/** Such as `src/orders.js:12`. */
export function placeOf(member: Member): string {
  let place = places.get(member);
  if (place === undefined) places.set(member, (place = member.file && `${shortPath(member.file)}:${member.line}`));
  return place;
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

// Prints snapshots. What is printed stays on one line, and cannot steer a terminal.
import {
  NativeDate,
  NativeError,
  NativeMap,
  NativeSet,
  charCodeAt,
  exec,
  execFrom,
  firstEntries,
  getTime,
  isArray,
  keys,
  slice,
  stringify,
  textOf,
  toFixed,
  toISOString,
} from '../../support/primordials.js';
import type { Members } from '../../support/types.js';
import { classNameOf } from './snapshots.js';
import { MORE, cut } from './text.js';

/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const HEX_DIGITS = '0123456789abcdef';
/** What a snapshot holds in place of a value, such as `[Function save]`, is printed without quotes. */
const PLACEHOLDER = /^(\[\w[\w$ ()]*\]( \(\d+\))?|… (\d+ )?more)$/;

/** One line of at most about `maxLength` characters. */
export function printValue(snapshot: unknown, maxLength = 400): string {
  return cut(escapeControls(print(snapshot)), maxLength);
}

/** The arguments of a call, without their parentheses. */
export function printArguments(snapshots: readonly unknown[], maxLength = 400): string {
  return cut(escapeControls(join(snapshots, print)), maxLength);
}

export function printDuration(ms: number): string {
  return `${toFixed(ms, ms < 1 ? 2 : ms < 10 ? 1 : 0)} ms`;
}

export function escapeControls(text: string): string {
  let escaped = '';
  let from = 0;
  for (let match; (match = execFrom(UNPRINTABLE, text, from)); from = match.index + 1) {
    escaped += slice(text, from, match.index) + (SHORT_ESCAPES[match[0]] ?? unicodeEscape(charCodeAt(match[0], 0)));
  }
  return escaped + slice(text, from);
}

function unicodeEscape(code: number): string {
  let escape = '\\u';
  for (let shift = 12; shift >= 0; shift -= 4) escape += HEX_DIGITS[(code >> shift) & 15];
  return escape;
}

/**
 * JSON for a snapshot, or for plain data that holds some. `JSON.stringify` would throw on a bigint, empty maps and sets,
 * and call any `toJSON` that the program has added to a prototype.
 */
export function printJson(snapshot: unknown): string {
  if (typeof snapshot === 'bigint' || typeof snapshot === 'symbol') return stringify(print(snapshot));
  if (typeof snapshot !== 'object' || snapshot === null) return stringify(snapshot ?? null);
  if (isArray(snapshot)) return `[${join(snapshot, printJson, ',')}]`;
  if (snapshot instanceof NativeDate) return isValid(snapshot) ? `"${toISOString(snapshot)}"` : 'null';
  if (snapshot instanceof NativeMap) return printJson(firstEntries(snapshot, true));
  if (snapshot instanceof NativeSet) return `[${join(firstEntries(snapshot, false), (it) => printJson(it[0]), ',')}]`;
  const members = snapshot as Members;
  const printMember = (key: string): string =>
    members[key] === undefined ? '' : `${stringify(key)}:${printJson(members[key])}`;
  return `{${join(keys(members), printMember, ',')}}`;
}

function print(snapshot: unknown): string {
  if (typeof snapshot === 'string') return exec(PLACEHOLDER, snapshot) ? snapshot : stringify(snapshot);
  if (typeof snapshot === 'bigint') return `${snapshot}n`;
  if (typeof snapshot !== 'object' || snapshot === null) return textOf(snapshot);
  if (isArray(snapshot)) return `[${join(snapshot, print)}]`;
  if (snapshot instanceof NativeDate) return isValid(snapshot) ? toISOString(snapshot) : 'Invalid Date';
  if (snapshot instanceof NativeError)
    return snapshot.message ? `${snapshot.name}: ${snapshot.message}` : snapshot.name;
  if (snapshot instanceof NativeMap) return braces('Map', firstEntries(snapshot, true), printEntry);
  if (snapshot instanceof NativeSet) return braces('Set', firstEntries(snapshot, false), (entry) => print(entry[0]));
  return braces(classNameOf(snapshot), keys(snapshot), (key) => printProperty(key, (snapshot as Members)[key]));
}

function printEntry({ 0: key, 1: value }: unknown[]): string {
  return key === MORE ? MORE : `${print(key)} => ${print(value)}`;
}

function printProperty(key: string, value: unknown): string {
  if (key === MORE && typeof value === 'string') return `${MORE} ${value}`;
  return `${exec(/^[\w$]+$/, key) ? key : stringify(key)}: ${print(value)}`;
}

function braces<Item>(name: string | undefined, items: readonly Item[], printItem: (item: Item) => string): string {
  return (name ? `${name} ` : '') + (items.length > 0 ? `{ ${join(items, printItem)} }` : '{}');
}

/** An item that prints as nothing is left out. */
function join<Item>(items: readonly Item[], printItem: (item: Item) => string, separator = ', '): string {
  let text = '';
  for (let index = 0; index < items.length; index++) {
    const part = printItem(items[index]);
    text += text === '' || part === '' ? part : separator + part;
  }
  return text;
}

function isValid(date: Date): boolean {
  return getTime(date) <= Infinity;
}

// Prints snapshots. What is printed stays on one line, and cannot steer a terminal.
import { unicodeEscape } from '../../support/unicode-escape.js';
import { classNameOf } from './snapshots.js';
import { MORE, cut } from './text.js';

/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** What a snapshot holds in place of a value, such as `[Function save]`, is printed without quotes. */
const PLACEHOLDER = /^(\[\w[\w$ ()]*\]( \(\d+\))?|… (\d+ )?more)$/;

/** One line of at most about `maxLength` characters. */
export function printValue(snapshot: unknown, maxLength = 400): string {
  return cut(escapeControls(print(snapshot)), maxLength);
}

/** The arguments of a call, without their parentheses. */
export function printArguments(snapshots: readonly unknown[], maxLength = 400): string {
  return cut(escapeControls(snapshots.map(print).join(', ')), maxLength);
}

export function printDuration(ms: number): string {
  return `${ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0)} ms`;
}

export function escapeControls(text: string): string {
  return text.replace(UNPRINTABLE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));
}

/** JSON for a snapshot, or for plain data that holds some. `JSON.stringify` throws on a bigint and empties maps and sets. */
export function printJson(snapshot: unknown): string {
  return JSON.stringify(snapshot ?? null, (_key, value: unknown) => {
    if (typeof value === 'bigint' || typeof value === 'symbol') return print(value);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}

function print(snapshot: unknown): string {
  if (typeof snapshot === 'string') return PLACEHOLDER.test(snapshot) ? snapshot : JSON.stringify(snapshot);
  if (typeof snapshot === 'bigint') return `${snapshot}n`;
  if (typeof snapshot !== 'object' || snapshot === null) return String(snapshot);
  if (Array.isArray(snapshot)) return `[${snapshot.map(print).join(', ')}]`;
  if (snapshot instanceof Date) return Number.isNaN(snapshot.getTime()) ? 'Invalid Date' : snapshot.toISOString();
  if (snapshot instanceof Error) return snapshot.message ? `${snapshot.name}: ${snapshot.message}` : snapshot.name;
  if (snapshot instanceof Set) return braces('Set', Array.from(snapshot, print));
  if (snapshot instanceof Map) return braces('Map', Array.from(snapshot, printEntry));
  return braces(classNameOf(snapshot), Object.entries(snapshot).map(printProperty));
}

function printEntry([key, value]: [unknown, unknown]): string {
  return key === MORE ? MORE : `${print(key)} => ${print(value)}`;
}

function printProperty([key, value]: [string, unknown]): string {
  if (key === MORE && typeof value === 'string') return `${MORE} ${value}`;
  return `${/^[\w$]+$/.test(key) ? key : JSON.stringify(key)}: ${print(value)}`;
}

function braces(className: string | undefined, entries: readonly string[]): string {
  return (className ? `${className} ` : '') + (entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}');
}

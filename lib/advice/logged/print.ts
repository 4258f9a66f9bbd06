// Prints the copies that copy.ts makes. What is printed stays on one line, and cannot steer a terminal.
import { MORE, classNameOf, cut } from './copy.js';

/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** What a copy holds in place of a value, such as `[Function save]`, is printed without quotes. */
const PLACEHOLDER = /^(\[\w[\w$ ()]*\]|… (\d+ )?more)$/;

/** One line of at most about `maxLength` characters. */
export function printValue(copy: unknown, maxLength = 400): string {
  return cut(escapeControls(print(copy)), maxLength);
}

/** The arguments of a call, without their parentheses. */
export function printArguments(copies: readonly unknown[], maxLength = 400): string {
  return cut(escapeControls(copies.map(print).join(', ')), maxLength);
}

export function printDuration(ms: number): string {
  return `${ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0)} ms`;
}

export function escapeControls(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For `JSON.stringify`, which throws on a bigint and empties maps and sets. */
export function jsonReplacer(_key: string, copy: unknown): unknown {
  if (typeof copy === 'bigint' || typeof copy === 'symbol') return print(copy);
  return copy instanceof Map || copy instanceof Set ? [...copy] : copy;
}

function print(copy: unknown): string {
  if (typeof copy === 'string') return PLACEHOLDER.test(copy) ? copy : JSON.stringify(copy);
  if (typeof copy === 'bigint') return `${copy}n`;
  if (typeof copy !== 'object' || copy === null) return String(copy);
  if (Array.isArray(copy)) return `[${copy.map(print).join(', ')}]`;
  if (copy instanceof Date) return Number.isNaN(copy.getTime()) ? 'Invalid Date' : copy.toISOString();
  if (copy instanceof Error) return copy.message ? `${copy.name}: ${copy.message}` : copy.name;
  if (copy instanceof Set) return braces('Set', Array.from(copy, print));
  if (copy instanceof Map) {
    const entries = Array.from(copy, ([key, value]) => (key === MORE ? MORE : `${print(key)} => ${print(value)}`));
    return braces('Map', entries);
  }
  return braces(classNameOf(copy), Object.entries(copy).map(printProperty));
}

function printProperty([key, value]: [string, unknown]): string {
  if (key === MORE) return `${MORE} ${String(value)}`;
  return `${/^[\w$]+$/.test(key) ? key : JSON.stringify(key)}: ${print(value)}`;
}

function braces(className: string | undefined, entries: readonly string[]): string {
  return (className ? `${className} ` : '') + (entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}');
}

// Hides the secrets inside a text. The scan only moves forwards, and each look ahead is bounded or ends where the next
// one would start, so the time is linear in the text.
import { endOfBrackets, endOfQuote } from './delimiters.js';
import { MAX_NAME, type SecretNames } from './secret-names.js';

export const REDACTED = '[redacted]';
/** Stands for what was left out. */
export const MORE = '…';

/** How far past the part that is shown a text is read. A URL's password is known only by the `@` after it. */
const LOOK_AHEAD = 2200;
/** A known secret is searched for by this much of its start, which keeps the search linear. */
const PROBE_LENGTH = 64;
/** V8 copies a shorter part of a string, and keeps a longer one as a reference to the whole. */
const SHORTEST_SLICE = 13;

/** Every notation below has one of these. Most short texts have none, and this is far quicker to find out. */
const NOTATION = /[:=%<"'`]|--|eyJ|[bB]earer |BEARER /;

/** What may follow `://`, unless it is a host and a port. An invalid URL can have a raw `/` or `#` in its password. */
const USER_AND_PASSWORD =
  /([^\s/:"?#]{0,100}:)(?!\d{1,5}[/?#])([^\s/"]{1,2048}(?=@)|(?:(?!:\\?\/\\?\/)[^\s"@]){1,2048}(?=@)|[^\s/"]{2048})/y;
/** Some services take a token in place of the user's name. */
const TOKEN_AS_USER = /()([\w-]{20,2048})(?=@)/y;
const WEB_TOKEN = /(?<![\w-])()(eyJ[\w-]{8,2048}\.[\w-]+\.?[\w-]*)/y;
const KEY_IN_QUERY = /([?&]key=)([^\s"&]*)/y;
const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,10}-----)([^]*?)(?=-----END|$)/y;

/** After a name: its closing quote or bracket, perhaps escaped or percent-encoded, and then the sign of assignment. */
const ASSIGNMENT =
  /((?:\\{0,15}["'`]|%22|&quot;|\[?\]|\)(?==)|%5[BD]){0,4})\s{0,20}(=>|={1,3}|:(?!:|\/\/)|%3[AD])\s*/iy;
/** `["X-Api-Key","…"]`, `{"name":"password","value":"…"}`, and a part of a multipart form. */
const PAIR = /\\{0,15}["'](?:, ?(?:\\{0,15}["']value\\{0,15}["']: ?)?(?=\\{0,15}["'])|(\r\n\r\n))/y;
/** The further words of a key, as in `"password confirmation":` and `secret.value=`. */
const REST_OF_KEY = /(?:[ .][\w-]{1,40}){1,3}(?=\\{0,15}["']:)|(?:\.[\w-]{1,40}){1,3}(?==)/y;
/** The start of an XML tag, with its namespace, and the end, with its attributes. */
const TAG_START = /(?<=<(?:[\w-]{1,20}:)?)/y;
const TAG_END = /(?: [\w:-]{1,40}="[^"<>]{0,200}"){0,5}>/y;
const SPACES = / +(?!-)/y;
const QUOTE = /\\{0,15}["'`]/y;
/** `password "…"`, as in SQL and in messages. After `token`, such a quotation is a parser's complaint. */
const BEFORE_QUOTE = /(?<=password|secret|key|identified by)(?: is| was)? (?=\\{0,15}["'`])/iy;
const BEARER_TOKEN = /(?<=bearer) (?=[\w.~+/=-]{16}|[a-z]{0,16}[\d._-])/iy;

const UNTIL_TAG = /<!\[CDATA\[[^]*?(?:\]\]>|$)|[^<]*/y;
const UNTIL_LINE_END = /[^\r\n]*/y;
const WORD_VALUE = /[^\s"]*/y;
const QUERY_VALUE = /[^\s"&]*/y;
const JSON_LITERAL = /[^\s,}\]]*/y;
const CONNECTION_VALUE = /[^\r\n";]*/y;
const ASSIGNED_VALUE = /(?:(?:Bearer|Basic) )?[^]*?(?=\s|[&;][\w%[\].-]{1,40}=|"[,}\]]|$)/y;
/** A header's value has spaces in it, so only the next property or the end of the line or of a JSON string ends it. */
const HEADER_VALUE = /.*?(?=, \w{1,40}: |\\r\\n|"[,}\]]|$)/my;

interface Span {
  readonly start: number;
  readonly end: number;
}

/**
 * Gives `text` with its secrets hidden: what stands under a secret's name, a URL's password, web tokens, private keys,
 * and each of `known`. Only the first `maxLength` characters are shown, and the result keeps no larger string alive.
 */
export function hideInText(
  text: string,
  names: SecretNames,
  maxLength = Infinity,
  known: readonly string[] = [],
): string {
  const isLong = text.length > maxLength;
  if (!isLong && !NOTATION.test(text)) return detach(hideKnown(text, known));
  // The engine also keeps the last text that an expression has matched.
  const source = isLong ? detach(text.slice(0, maxLength + LOOK_AHEAD)) : text;
  const limit = isLong ? cutBefore(source, maxLength, known) : text.length;
  let result = '';
  let shownFrom = 0;
  for (let at = 0, hint; (hint = execFrom(names.hints, source, at)) && hint.index < limit;) {
    const hintEnd = hint.index + hint[0].length;
    const nameEnd = hint[1] ? hintEnd : endOfName(source, hintEnd);
    const secret = hint[1] ? namelessSecret(source, hint) : namedSecret(source, names, hint.index, nameEnd);
    at = secret ? secret.end : nameEnd;
    if (!secret || secret.end === secret.start || secret.start >= limit) continue;
    result += hideKnown(source.slice(shownFrom, secret.start), known) + REDACTED;
    shownFrom = secret.end;
  }
  result += hideKnown(source.slice(shownFrom, limit), known);
  return detach(isLong ? result + MORE : result);
}

export function cut(text: string, length: number): string {
  return text.length > length ? text.slice(0, length) + MORE : text;
}

/** Slicing a concatenation makes the engine copy it first. */
function detach(text: string): string {
  return text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1);
}

/** A cut through a known secret would leave its start, which could no longer be recognised. */
function cutBefore(text: string, limit: number, known: readonly string[]): number {
  for (const secret of known) {
    const probe = secret.slice(0, PROBE_LENGTH);
    const at = text.indexOf(probe, limit - probe.length + 1);
    if (at >= 0 && at < limit) limit = at;
  }
  return limit;
}

function hideKnown(text: string, known: readonly string[]): string {
  for (const secret of known) {
    const probe = secret.slice(0, PROBE_LENGTH);
    if (probe.length > text.length) continue;
    let result = '';
    let from = 0;
    for (let at; (at = text.indexOf(probe, from)) >= 0; from = at + secret.length) {
      result += text.slice(from, at) + REDACTED;
    }
    if (from > 0) text = result + text.slice(from);
  }
  return text;
}

/** Runs a global or sticky expression from `index`. Its `lastIndex` is then the end of the match. */
function execFrom(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

function namelessSecret(text: string, hint: RegExpExecArray): Span | undefined {
  const isUrl = hint[0][0] === ':';
  const at = isUrl ? hint.index + hint[0].length : hint.index;
  const match = isUrl
    ? (execFrom(USER_AND_PASSWORD, text, at) ?? execFrom(TOKEN_AS_USER, text, at))
    : (execFrom(WEB_TOKEN, text, at) ?? execFrom(PRIVATE_KEY, text, at) ?? execFrom(KEY_IN_QUERY, text, at));
  return match ? { start: at + match[1].length, end: at + match[0].length } : undefined;
}

function namedSecret(text: string, names: SecretNames, hintStart: number, nameEnd: number): Span | undefined {
  let nameStart = hintStart;
  while (nameStart > 0 && hintStart - nameStart < MAX_NAME && isInName(text, nameStart - 1)) nameStart--;
  // The digits of a percent-encoded sign before the name are no part of it.
  if (text[nameStart - 1] === '%' && nameStart + 2 <= hintStart) nameStart += 2;
  if (!names.isSecret(text.slice(nameStart, nameEnd))) return undefined;

  const before = text[nameStart - 1];
  const assignment = execFrom(ASSIGNMENT, text, nameEnd + (execFrom(REST_OF_KEY, text, nameEnd)?.[0].length ?? 0));
  if (assignment) return valueAt(text, ASSIGNMENT.lastIndex, bareValueAfter(assignment, before));
  const isTag = execFrom(TAG_START, text, nameStart) && execFrom(TAG_END, text, nameEnd);
  if (isTag) return bareValueAt(text, TAG_END.lastIndex, UNTIL_TAG);
  const isQuoted = before === '"' || before === "'";
  const pair = isQuoted && execFrom(PAIR, text, nameEnd);
  if (pair) return (pair[1] ? bareValueAt : valueAt)(text, PAIR.lastIndex, UNTIL_LINE_END);
  const isFlag = text[nameStart] === '-' && text[nameStart + 1] === '-';
  const gap = isFlag
    ? execFrom(SPACES, text, nameEnd)
    : (execFrom(BEFORE_QUOTE, text, nameEnd) ?? execFrom(BEARER_TOKEN, text, nameEnd));
  return gap ? valueAt(text, nameEnd + gap[0].length, WORD_VALUE) : undefined;
}

/** Where a value without quotes ends depends on the notation, which the characters around its name give away. */
function bareValueAfter(assignment: RegExpExecArray, beforeName: string | undefined): RegExp {
  const sign = assignment[2][0];
  if (sign === ':') return /["']/.test(assignment[1]) ? JSON_LITERAL : HEADER_VALUE;
  if (sign === '%' || beforeName === '?' || beforeName === '&') return QUERY_VALUE;
  return beforeName === ';' ? CONNECTION_VALUE : ASSIGNED_VALUE;
}

function valueAt(text: string, start: number, bareValue: RegExp): Span {
  const quote = execFrom(QUOTE, text, start);
  if (quote) {
    const inside = start + quote[0].length;
    return { start: inside, end: endOfQuote(text, inside, text[inside - 1], quote[0].length - 1) };
  }
  if (text[start] !== '{' && text[start] !== '[') return bareValueAt(text, start, bareValue);
  // A password may merely begin with a bracket.
  return { start, end: bareValueAt(text, endOfBrackets(text, start), JSON_LITERAL).end };
}

function bareValueAt(text: string, start: number, pattern: RegExp): Span {
  return { start, end: start + execFrom(pattern, text, start)![0].length };
}

function endOfName(text: string, end: number): number {
  while (end < text.length && isInName(text, end)) end++;
  return end;
}

/** An ASCII letter or digit, `_` or `-`. */
function isInName(text: string, index: number): boolean {
  const code = text.charCodeAt(index);
  const lower = code | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f || code === 0x2d;
}

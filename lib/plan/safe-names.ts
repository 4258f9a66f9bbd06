// astring prints identifiers as they are, so every name that a user chose passes through here first.
import { exceedsBytes } from '../support/text-size.js';
import type { MemberKey } from '../support/types.js';

/** Keeps a dump's file name within what file systems allow. */
const MAX_NAME_LENGTH = 48;
const MAX_CLASS_NAME_BYTES = 240;

const UNUSABLE_CLASS_NAMES = new Set(
  (
    'arguments await break case catch class const continue debugger default delete do else enum eval export ' +
    'extends false finally for function if implements import in instanceof interface let new null package ' +
    'private protected public return static super switch this throw true try typeof undefined var void while ' +
    'with yield'
  ).split(' '),
);

/** Whether the name can follow a dot, or name a method, without quotes. */
export function isPlainName(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

/** A likeness of the name that is safe inside an identifier and a file name. */
export function namePart(name: MemberKey): string {
  const text = typeof name === 'symbol' ? (name.description ?? '') : name;
  return withSafeCharacters(text.slice(0, MAX_NAME_LENGTH));
}

/** A name for a class declaration. It cannot hide a `CGLIB$` constant or `undefined`. */
export function classIdentifier(name: string): string {
  let safe = withSafeCharacters(name.slice(0, MAX_CLASS_NAME_BYTES));
  while (exceedsBytes(safe, MAX_CLASS_NAME_BYTES)) safe = withSafeCharacters(safe.slice(0, -1));
  const startsWell = isPlainName(safe) || /^[\p{ID_Start}_$]/u.test(safe);
  const isUsable = startsWell && !UNUSABLE_CLASS_NAMES.has(safe) && !safe.startsWith('CGLIB$');
  return isUsable ? safe : `_${safe}`;
}

function withSafeCharacters(text: string): string {
  // Compiling a pattern with Unicode properties takes a millisecond, which most programs need not pay.
  return isPlainName(text) ? text : text.replace(/[^\p{ID_Continue}$]/gu, '_');
}

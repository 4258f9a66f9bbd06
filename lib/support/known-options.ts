import { checkObject } from './checks.js';
import { CglibError, type CglibErrorCode } from './error.js';
import { byLikeness, isSlipFor } from './nearest.js';

/** Refuses an option that `owner` does not have, because it would be ignored in silence. */
export function checkOptions(options: unknown, owner: string, known: readonly string[], code?: CglibErrorCode): void {
  checkObject(options, `The options of ${owner}`, code);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const [nearest, ...others] = byLikeness(known, [unknown]).map((key) => `"${key}"`);
  throw new CglibError(
    code ?? 'INVALID_ARGUMENT',
    `${owner} has no option "${unknown}". Did you mean ${nearest}?` +
      (others.length > 0 ? ` Its other options are ${others.join(', ')}.` : ''),
  );
}

/** For an object that may hold state of its own. It refuses only a key that looks like a known one, or is another name for it. */
export function checkSpelling(
  keys: readonly string[],
  known: readonly string[],
  code: CglibErrorCode,
  otherNames: Readonly<Record<string, string>> = {},
): void {
  for (const key of keys) {
    const written = key.toLowerCase().replace(/_|s$/g, '');
    const meant = known.find((name) => otherNames[written] === name || isSlipFor(written, name.toLowerCase()));
    if (meant) throw new CglibError(code, `There is no "${key}" here. Write "${meant}".`);
  }
}

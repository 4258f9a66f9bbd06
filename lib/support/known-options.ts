import { checkObject } from './checks.js';
import { CglibError, type CglibErrorCode } from './error.js';
import { byLikeness } from './nearest.js';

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

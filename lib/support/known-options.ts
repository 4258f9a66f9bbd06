import { checkObject } from './checks.js';
import { CglibError, type CglibErrorCode } from './error.js';

/** Refuses an option that `owner` does not have, because it would be ignored in silence. */
export function checkOptions(options: unknown, owner: string, known: readonly string[], code?: CglibErrorCode): void {
  checkObject(options, `The options of ${owner}`, code);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const list = known.map((key) => `"${key}"`).join(', ');
  throw new CglibError(code ?? 'INVALID_ARGUMENT', `${owner} has no option "${unknown}". Its options are ${list}.`);
}

// The settings of one transactional call, and their checks.
import { checkBoolean, checkClass, checkList, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import type { AnyClass } from '../../support/types.js';
import { MAX_DELAY } from '../max-delay.js';

const PROPAGATIONS = ['required', 'requiresNew', 'nested', 'mandatory', 'supports', 'notSupported', 'never'] as const;

/** From the weakest to the strictest. */
export const ISOLATIONS = ['read committed', 'repeatable read', 'serializable'] as const;

/**
 * What a call does about its caller's transaction, as in Spring.
 * - `'required'` joins it, or begins one.
 * - `'requiresNew'` begins one of its own, on another connection.
 * - `'nested'` runs under a savepoint, so that it can fail alone, or begins a transaction.
 * - `'mandatory'` joins it, and fails if there is none.
 * - `'supports'` joins it, or runs without one.
 * - `'notSupported'` runs outside it.
 * - `'never'` fails if there is one.
 */
export type Propagation = (typeof PROPAGATIONS)[number];

/** An isolation level of SQL. */
export type Isolation = (typeof ISOLATIONS)[number];

/** What the database is told when a transaction begins. */
export interface TransactionMode {
  /** The default is the database's own. A call cannot join a transaction whose level is weaker. */
  readonly isolation?: Isolation | undefined;
  /** Makes the database refuse writes. A call that joins a transaction does not change it. */
  readonly readOnly?: boolean | undefined;
}

/** How one call runs. */
export interface TransactionSettings<Options = unknown> extends TransactionMode {
  /** The default is `'required'`. */
  readonly propagation?: Propagation | undefined;
  /** After this many milliseconds the call fails with `TRANSACTION_TIMEOUT`, unless its commit has begun. */
  readonly timeout?: number | undefined;
  /** How often to run again after a serialisation failure or a deadlock. Only the call that began the transaction does. */
  readonly retry?: number | undefined;
  /** An error of one of these classes reaches the caller, but does not undo the call's work. */
  readonly noRollbackFor?: readonly AnyClass[] | undefined;
  /** Goes to your own `begin`. A call that joins a transaction does not use it. */
  readonly options?: Options | undefined;
}

const FOR_TRANSACTIONS = ['isolation', 'readOnly', 'timeout', 'retry', 'noRollbackFor'] as const;

export const SETTINGS: readonly string[] = ['propagation', ...FOR_TRANSACTIONS, 'options'];

export function checkSettings(settings: TransactionSettings, owner: string): void {
  const { propagation, isolation, readOnly, timeout, retry, noRollbackFor } = settings;
  checkOneOf(propagation, PROPAGATIONS, `The propagation of ${owner}`);
  checkOneOf(isolation, ISOLATIONS, `The isolation of ${owner}`);
  if (readOnly !== undefined) checkBoolean(readOnly, `The readOnly option of ${owner}`);
  checkDelay(timeout, `The timeout of ${owner}`);
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0)) {
    throw wrongValue(`The retry option of ${owner}`, 'a whole number that is not negative', retry);
  }
  if (noRollbackFor !== undefined) {
    const subject = `noRollbackFor option of ${owner}`;
    for (const type of checkList(noRollbackFor, `The ${subject}`)) checkClass(type, `An item in the ${subject}`);
  }
  if (propagation !== 'never' && propagation !== 'notSupported') return;
  const idle = FOR_TRANSACTIONS.find((name) => settings[name] !== undefined);
  if (idle === undefined) return;
  throw new CglibError(
    'INVALID_ARGUMENT',
    `With the propagation '${propagation}' there is no transaction, so ${owner} cannot honour ${idle}. Remove it.`,
  );
}

export function checkDelay(delay: unknown, subject: string): void {
  if (delay === undefined || (typeof delay === 'number' && delay > 0 && delay <= MAX_DELAY)) return;
  throw wrongValue(subject, `a number of milliseconds above 0 and up to ${MAX_DELAY}`, delay);
}

function checkOneOf(value: unknown, allowed: readonly unknown[], subject: string): void {
  if (value === undefined || allowed.includes(value)) return;
  throw wrongValue(subject, `one of ${allowed.map((name) => `'${String(name)}'`).join(', ')}`, value);
}

export function keepsWork({ noRollbackFor }: TransactionSettings, error: unknown): boolean {
  return noRollbackFor?.some((type) => error instanceof type) ?? false;
}

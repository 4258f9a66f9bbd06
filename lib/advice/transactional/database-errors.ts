// What a driver's error says about the transaction. ORMs wrap the server's error, each in a property of its own.
import { isObject } from '../../support/values.js';

interface Facts {
  readonly code?: unknown;
  readonly originalCode?: unknown;
  readonly sqlState?: unknown;
  readonly errno?: unknown;
  readonly message?: unknown;
  readonly cause?: unknown;
  readonly driverError?: unknown;
  readonly meta?: { readonly driverAdapterError?: unknown };
}

const MAX_CAUSES = 10;
/** The session is ending, or the server does not know how the statement ended. MariaDB's client numbers its own errors 45…. */
const BROKEN_SESSION = /^(08...|45...|57P0.|58...|40003|70100|HY000|XX...)$/;
const LOST_CONNECTION = /^(08...|57P0.|ECONNRESET|EPIPE|ETIMEDOUT|PROTOCOL_CONNECTION_LOST|CONNECTION_CLOSED|P1017)$/;
const LOST_CONNECTION_TEXT = /connection (was |has been )?(terminated|lost|closed|killed)|not queryable|closed state/i;
/** MySQL's deadlock, and MariaDB's serialisation failure. Each rolls back the whole transaction. */
const MYSQL_CONFLICTS: readonly number[] = [1213, 1020];
const MYSQL_NO_SUCH_SAVEPOINT = 1305;

/** The error, and the errors that it wraps. */
export function causesOf(error: unknown): Facts[] {
  const causes: Facts[] = [];
  while (isObject(error) && causes.length < MAX_CAUSES) {
    const facts = error as Facts;
    causes.push(facts);
    error = facts.driverError ?? facts.meta?.driverAdapterError ?? facts.cause;
  }
  return causes;
}

function codesOf(error: unknown): string[] {
  return causesOf(error)
    .flatMap(({ code, originalCode, sqlState }) => [code, originalCode, sqlState])
    .filter((code) => typeof code === 'string');
}

function mysqlNumbersOf(error: unknown): number[] {
  return causesOf(error).map(({ errno, originalCode }) => Number(errno ?? originalCode));
}

/** A serialisation failure or a deadlock, after which the same work may succeed. */
export function isConflict(error: unknown): boolean {
  if (codesOf(error).some((code) => code === '40001' || code === '40P01' || code === 'P2034')) return true;
  return mysqlNumbersOf(error).some((number) => MYSQL_CONFLICTS.includes(number));
}

/** MySQL has rolled back the whole transaction, and not only the statement or the savepoint. */
export function isTransactionLost(error: unknown): boolean {
  return mysqlNumbersOf(error).some((number) => MYSQL_CONFLICTS.includes(number) || number === MYSQL_NO_SUCH_SAVEPOINT);
}

export function isConnectionLost(error: unknown): boolean {
  if (codesOf(error).some((code) => LOST_CONNECTION.test(code))) return true;
  return causesOf(error).some(({ message }) => typeof message === 'string' && LOST_CONNECTION_TEXT.test(message));
}

/** The server has answered with an SQLSTATE that says that the statement did not take effect. */
export function isRefusalByServer(error: unknown): boolean {
  const states = codesOf(error).filter((code) => /^(\d[\dA-Z]|P0|HY|XX)[\dA-Z]{3}$/.test(code));
  return isConflict(error) || (states.length > 0 && !states.some((state) => BROKEN_SESSION.test(state)));
}

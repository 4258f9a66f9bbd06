import type { Invocation } from '../../aop/index.js';
import { checkFunction, checkList, wrongValue } from '../../support/checks.js';
import { checkAdvisorOptions, readyMade, type PointcutOptions, type ReadyMadeAdvisor } from '../ready-made.js';
import { runAside } from '../side-work.js';
import { copier } from './copy.js';
import { escapeControls, printArguments, printDuration, printValue } from './print.js';

/** One call that has ended. Its values are copies, which are cut short where they are large. */
export type LogRecord = {
  /** Such as `'Orders.place'`. */
  readonly method: string;
  /** The arguments as they were when the call began. */
  readonly args: unknown[];
  /** How long the call took, in milliseconds. */
  readonly ms: number;
} & (
  | {
      /** The call succeeded. */
      readonly ok: true;
      /** Its result, or the value of its promise. */
      readonly value: unknown;
    }
  | {
      /** The call failed. */
      readonly ok: false;
      /** What it threw or rejected with. */
      readonly error: unknown;
    }
);

/** The options of {@link logged}. */
export interface LoggedOptions extends PointcutOptions {
  /** Gets one record for each call. The default prints a line with `console.log`. Its errors become warnings. */
  readonly log?: ((record: LogRecord) => unknown) | undefined;
  /** Names of properties to hide, at any depth and in any case. */
  readonly redact?: readonly string[] | undefined;
}

/** The logger may be advised too. Logging the calls that it makes would never end. */
let isLogging = false;

/**
 * An advisor that logs each call when it has ended, with its arguments, its result or error, and its time.
 *
 * @example
 * ```ts
 * import { logged } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Accounts {
 *   open(form: { name: string; password: string }) {
 *     return form.name;
 *   }
 * }
 *
 * const logging = logged({ redact: ['password'], log: ({ method, args }) => console.log(method, args) });
 * const LoggedAccounts = advise(Accounts, [logging]);
 * new LoggedAccounts().open({ name: 'ada', password: 'x' }); // → Accounts.open [ { name: 'ada', password: '[redacted]' } ]
 * ```
 */
export function logged(options: LoggedOptions = {}): ReadyMadeAdvisor {
  checkAdvisorOptions('logged', options, ['log', 'redact', 'pointcut']);
  const { log = printLine, redact = [] } = options;
  checkFunction(log, 'The log option of logged()');
  const copy = copier(checkNames(redact));

  function invoke(call: Invocation): unknown {
    if (isLogging) return call.proceed();
    const args = unlogged(() => call.args.map(copy));
    const start = performance.now();
    return call.observe((outcome) => {
      const ms = performance.now() - start;
      unlogged(() => {
        const method = String(call.method);
        const record: LogRecord = outcome.ok
          ? { method, args, ms, ok: true, value: copy(outcome.value) }
          : { method, args, ms, ok: false, error: copy(outcome.error) };
        runAside(() => log(record), 'CGLIB_LOG', `Logging a call of ${method}`);
      });
    });
  }

  return readyMade('logged', options, { invoke });
}

function unlogged<Result>(work: () => Result): Result {
  const wasLogging = isLogging;
  isLogging = true;
  try {
    return work();
  } finally {
    isLogging = wasLogging;
  }
}

function printLine(record: LogRecord): void {
  const outcome = record.ok ? `→ ${printValue(record.value)}` : `failed: ${printValue(record.error)}`;
  console.log(
    `${escapeControls(record.method)}(${printArguments(record.args)}) ${outcome} (${printDuration(record.ms)})`,
  );
}

function checkNames(redact: readonly string[]): string[] {
  const names = checkList(redact, 'The redact option of logged()');
  for (const name of names) {
    if (typeof name !== 'string') throw wrongValue('A name in the redact option of logged()', 'a string', name);
  }
  return names;
}

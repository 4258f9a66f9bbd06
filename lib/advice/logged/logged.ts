import type { Invocation, Outcome } from '../../aop/index.js';
import { checkFunction, checkList, wrongValue } from '../../support/checks.js';
import {
  checkAdvisorOptions,
  perMethod,
  readyMade,
  type PointcutOptions,
  type ReadyMadeAdvisor,
} from '../ready-made.js';
import {
  CallSnapshots,
  SecretNames,
  escapeControls,
  hideInText,
  printArguments,
  printDuration,
  printValue,
} from '../secrets/index.js';
import { signatureOf } from '../secrets/signatures.js';
import { runAside } from '../side-work.js';
import { asPartOfLog, isPartOfLog, writerFor } from './log-context.js';

/** One call that has ended. Its values are copies, which hold no secrets and are cut short where they are large. */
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
  /**
   * Names to hide beside the usual ones, such as `password` and `apiKey`. Without this option a string is shown only as
   * its length. With it, even if it is empty, strings are shown.
   */
  readonly redact?: readonly string[] | undefined;
}

/** The logger, or a built-in that copying uses, may be advised too. Logging those calls would never end. */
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
 * const logging = logged({ redact: [], log: ({ method, args }) => console.log(method, args) });
 * const LoggedAccounts = advise(Accounts, [logging]);
 * new LoggedAccounts().open({ name: 'ada', password: 'x' }); // → Accounts.open [ { name: 'ada', password: '[redacted]' } ]
 * ```
 */
export function logged(options: LoggedOptions = {}): ReadyMadeAdvisor {
  checkAdvisorOptions('logged', options, ['log', 'redact', 'pointcut']);
  const { log, redact } = options;
  if (log !== undefined) checkFunction(log, 'The log option of logged()');
  const showsStrings = redact !== undefined;
  const names = new SecretNames(showsStrings ? checkNames(redact) : []);
  const describe = perMethod((method) => ({
    method: String(method),
    signature: signatureOf(method),
    subject: `Logging a call of ${String(method)}`,
  }));
  const hide = (text: string): string => hideInText(text, names);
  const write = log ? writerFor(log) : printLine;

  /** Gives the listener for the call's end. */
  function begin(call: Invocation): (outcome: Outcome) => void {
    const { method, signature, subject } = describe(call.method);
    const snapshots = new CallSnapshots(names, signature, showsStrings);
    const args = snapshots.ofArguments(call.args);
    const start = performance.now();

    function end(outcome: Outcome): unknown {
      const ms = performance.now() - start;
      return write(
        outcome.ok
          ? { method, args, ms, ok: true, value: snapshots.ofResult(outcome.value) }
          : { method, args, ms, ok: false, error: snapshots.ofError(outcome.error) },
      );
    }

    return (outcome) => unlogged(() => runAside(() => end(outcome), 'CGLIB_LOG', subject, hide));
  }

  function invoke(call: Invocation): unknown {
    if (isLogging) return call.proceed();
    const onEnd = unlogged(() => (isPartOfLog(call) ? undefined : begin(call)));
    return onEnd ? call.observe(onEnd) : asPartOfLog(() => call.proceed());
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

// Work that happens beside a call, such as writing a log line, must neither fail the call nor end the process.
import { valueLabel } from '../support/labels.js';
import { warn, type WarningCode } from '../support/warning.js';
import { isThenable } from '../support/values.js';

/** Takes the secrets out of an error's message. */
type Hide = (text: string) => string;

/** Runs `work` now, and does not wait for it. What it throws or rejects with becomes a process warning. */
export function runAside(work: () => unknown, code: WarningCode, subject: string, hide?: Hide): void {
  try {
    const result = work();
    if (isThenable(result)) result.then(undefined, (error) => warnOfFailure(code, subject, error, hide));
  } catch (error) {
    warnOfFailure(code, subject, error, hide);
  }
}

/** `subject` says what failed, as the start of a sentence. */
export function warnOfFailure(code: WarningCode, subject: string, error: unknown, hide?: Hide): void {
  const reason = `${(error instanceof Error && error.message) || valueLabel(error)}`;
  warn(code, `${subject} failed: ${hide ? hide(reason) : reason}`, error);
}

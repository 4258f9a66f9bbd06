// Helpers for the specs of cglib-ts/advice.
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Gives the process warnings that `action` causes, and keeps them from being printed. */
export async function warningsDuring(action) {
  const warnings = [];
  const { emitWarning } = process;
  process.emitWarning = (warning) => void warnings.push(warning);
  try {
    await action();
    await nextTurn();
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}

/** A promise, with the functions that settle it. */
export function deferred() {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}

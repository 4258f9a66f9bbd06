export type WarningCode = `CGLIB_${string}`;

/** Emits a process warning, or prints one where there is no `process`. Listeners find the error in its `cause`. */
export function warn(code: WarningCode, message: string, cause?: unknown): void {
  const warning = Object.assign(new Error(message, cause === undefined ? {} : { cause }), { name: 'Warning', code });
  const runtime = globalThis as { process?: { emitWarning?: (warning: Error) => void } };
  if (runtime.process?.emitWarning) runtime.process.emitWarning(warning);
  else console.warn(`[${code}] ${message}`);
}

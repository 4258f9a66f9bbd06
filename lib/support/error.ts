/** The stable `code` of a {@link CglibError}. */
export type CglibErrorCode =
  | 'ABSTRACT_METHOD'
  | 'ACCESS_DENIED'
  | 'ASYNC_ADVICE'
  | 'CANNOT_REPLACE'
  | 'COMMIT_UNKNOWN'
  | 'CONFLICTING_ROUTES'
  | 'DEBUG_LOCATION'
  | 'FROZEN'
  | 'INVALID_ADVICE'
  | 'INVALID_ARGUMENT'
  | 'INVALID_CALLBACK'
  | 'INVALID_FIELD'
  | 'INVALID_FILTER_RESULT'
  | 'INVALID_INTERFACE'
  | 'INVALID_MEMBERS'
  | 'INVALID_POINTCUT'
  | 'INVALID_TARGET'
  | 'MISSING_CALLBACK'
  | 'MISSING_FILTER'
  | 'NOT_ADVISED'
  | 'NOT_A_CLASS'
  | 'NOT_A_PROXY'
  | 'NOT_CACHEABLE'
  | 'NOT_ENHANCED'
  | 'NOT_WOVEN'
  | 'NO_CONNECTION'
  | 'NO_CURRENT_PROXY'
  | 'PARSE_ERROR'
  | 'ROLLBACK_ONLY'
  | 'SAVEPOINT_OPEN'
  | 'SOURCE_TOO_DEEP'
  | 'SOURCE_TOO_LARGE'
  | 'TOO_MANY_INTERFACES'
  | 'TOO_MANY_MEMBERS'
  | 'TRANSACTION_ENDED'
  | 'TRANSACTION_TIMEOUT'
  | 'UNSUPPORTED_DRIVER'
  | 'UNSUPPORTED_RUNTIME'
  | 'WRONG_PROPAGATION';

/** The library's own error, whose `code` names the cause. Errors from your code or the runtime pass through unchanged. */
export class CglibError extends Error {
  /** Stays the same between releases; the message may not. */
  readonly code: CglibErrorCode;

  constructor(code: CglibErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    // Writable like any error's name, because code that wraps errors assigns it.
    Object.defineProperty(this.prototype, 'name', { value: 'CglibError', writable: true, configurable: true });
  }
}

import type { Scope } from '../scope.js';
import type { Driver } from './driver.js';
import type { Subject } from './errors.js';
import type { TransactionSettings } from './settings.js';

/** One call of a transactional method, or of `run()`. */
export interface TransactionalCall {
  readonly driver: Driver;
  /** What error messages call it. */
  readonly subject: Subject;
  readonly settings: TransactionSettings;
  /** The caller's scope. */
  readonly scope: Scope;
  readonly work: () => unknown;
}

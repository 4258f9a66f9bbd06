export type { Work } from './driver.js';
export type { Propagation, TransactionSettings } from './propagation.js';
export {
  Transactional,
  transactional,
  type TransactionalAdvisor,
  type TransactionalOptions,
  type TransactionalSettings,
} from './transactional.js';

export { TransactionalAdvisor } from './advisor.js';
export type { Work } from './driver.js';
export type { Propagation, TransactionSettings } from './propagation.js';
export {
  Transactional,
  transactional,
  type TransactionalOptions,
  type TransactionalSettings,
} from './transactional.js';

export { TransactionalAdvisor } from './advisor.js';
export type { TransactionalOptions, Work } from './options.js';
export type { Isolation, Propagation, TransactionMode, TransactionSettings } from './settings.js';
export { Transactional, transactional, type TransactionalSettings } from './transactional.js';

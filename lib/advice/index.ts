export { CacheEvict, Cacheable, type CacheEvictSettings, type CacheableSettings } from './cached/annotations.js';
export { cached, type CachedOptions } from './cached/cached.js';
export type { CacheStore } from './cached/shared-cache.js';
export { logged, type LogRecord, type LoggedOptions } from './logged/logged.js';
export type { AsyncDecorator, MethodDecoratorFor } from './marks.js';
export { Order } from './order.js';
export type { OrderOption, PointcutOptions, ReadyMadeAdvisor } from './ready-made.js';
export { Resilient, currentSignal, resilient, type Policy } from './resilient/resilient.js';
export { Secured, secured, type SecuredCall } from './secured.js';
export type { MethodTimes } from './timed/durations.js';
export { timed, type TimedAdvisor } from './timed/timed.js';
export { traced, type TracedOptions } from './traced.js';
export type { Work } from './transactional/driver.js';
export type { Propagation, TransactionSettings } from './transactional/propagation.js';
export {
  Transactional,
  transactional,
  type TransactionalAdvisor,
  type TransactionalOptions,
  type TransactionalSettings,
} from './transactional/transactional.js';

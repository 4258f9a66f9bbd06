export { logged, type LogRecord, type LoggedOptions } from './logged/logged.js';
export { Order } from './order.js';
export type { OrderOption, PointcutOptions, ReadyMadeAdvisor } from './ready-made.js';
export type { MethodTimes } from './timed/durations.js';
export { timed, type TimedAdvisor } from './timed/timed.js';

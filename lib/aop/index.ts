export type { Advice, Advisor, Invocation, ObserveOptions, Outcome } from './advice.js';
export { advise } from './advise.js';
export { advisorFor } from './advisor-for.js';
export {
  annotatedWith,
  createAnnotation,
  getAnnotation,
  getParameterAnnotations,
  type Annotation,
  type AnnotationDecorator,
} from './annotations.js';
export {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Before,
  advisorsOf,
  type AdviceDecorator,
  type AdviceOptions,
} from './aspects.js';
export { autoProxy, type AutoProxyOptions } from './auto-proxy.js';
export { currentProxy } from './current-proxy.js';
export { instrument } from './in-place/instrument.js';
export { unmatchedAdvisors } from './matched-advisors.js';
export { ProxyFactory, getTarget, type ProxyOf } from './proxy-factory.js';
export { hotSwappableTarget, lazyTarget, type HotSwappableTarget, type TargetSource } from './target-sources.js';

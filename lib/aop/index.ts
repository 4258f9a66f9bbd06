export type { Advice, Advisor, Invocation, ObserveOptions, Outcome } from './advisors/advice.js';
export { advise } from './subclass/advise.js';
export { advisorFor } from './advisors/advisor-for.js';
export {
  annotatedWith,
  createAnnotation,
  getAnnotation,
  getAnnotations,
  getParameterAnnotations,
  type Annotation,
  type AnnotationDecorator,
  type AnnotationOptions,
} from './decorators/annotations.js';
export type { MarkedMember } from './decorators/marked-member.js';
export {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Before,
  advisorsOf,
  type AdviceDecorator,
  type AdviceOptions,
} from './decorators/aspects.js';
export { autoProxy, type AutoProxyOptions } from './proxy/auto-proxy.js';
export { currentProxy } from './engine/current-proxy.js';
export {
  explain,
  type ComparedMember,
  type ExplainedMember,
  type Explanation,
  type SkippedAdvisor,
} from './explain/explain.js';
export { instrument } from './in-place/instrument.js';
export { unmatchedAdvisors } from './advisors/matched-advisors.js';
export { ProxyFactory, getTarget, type ProxyOf } from './proxy/proxy-factory.js';
export { hotSwappableTarget, lazyTarget, type HotSwappableTarget, type TargetSource } from './proxy/target-sources.js';

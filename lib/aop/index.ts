export type { Advice, Advisor, Invocation } from './advice.js';
export { advise } from './advise.js';
export {
  annotatedWith,
  createAnnotation,
  getAnnotation,
  type Annotation,
  type AnnotationDecorator,
} from './annotations.js';
export { autoProxy } from './auto-proxy.js';
export { currentProxy } from './current-proxy.js';
export * from './in-place/index.js';
export { ProxyFactory, getTarget, type ProxyOf } from './proxy-factory.js';
export { hotSwappableTarget, lazyTarget, type HotSwappableTarget, type TargetSource } from './target-sources.js';

export { ClassLoader, type ClassLoaderOptions } from './load/class-loader.js';
export type { ClassDefinition } from './load/loader.js';
export type { NamingPolicy } from './plan/naming.js';
export type { Backend } from './describe/generated-classes.js';
export { dispatcher, type Dispatcher } from './enhancer/callbacks/dispatcher.js';
export { fixedValue, type FixedValue } from './enhancer/callbacks/fixed-value.js';
export type { InvocationHandler } from './enhancer/callbacks/invocation-handler.js';
export type { Callback } from './enhancer/callbacks/kinds.js';
export { lazyLoader, type LazyLoader } from './enhancer/callbacks/lazy-loader.js';
export type { InterceptorFunction, MethodInterceptor } from './enhancer/callbacks/method-interceptor.js';
export { NoOp } from './enhancer/callbacks/no-op.js';
export type { EnhancedClass } from './enhancer/enhanced-class.js';
export { Enhancer } from './enhancer/enhancer.js';
export { Factory } from './enhancer/factory.js';
export {
  getInvocationHandler,
  getProxyClass,
  isProxyClass,
  newProxyInstance,
  type ProxyHandler,
} from './interfaces/interface-proxy.js';
export { MethodProxy } from './enhancer/method-proxy.js';
export type { MethodName } from './support/member-types.js';
export type { TypedMethodProxy } from './enhancer/named-routes.js';
export { mixin } from './interfaces/mixin.js';
export type { CallbackFilter } from './enhancer/routing.js';
export {
  defineInterface,
  getInterfaces,
  type Interface,
  type InterfaceMembers,
} from './interfaces/define-interface.js';
export { CglibError, type CglibErrorCode } from './support/error.js';
export { and, declaredBy, isAsync, named, not, ofKind, or, type Matcher } from './describe/matchers.js';
export { Method, type MemberKind } from './describe/method.js';
export type { AnyClass } from './support/types.js';

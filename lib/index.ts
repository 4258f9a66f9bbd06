export { ClassLoader, type ClassLoaderOptions } from './core/class-loader.js';
export type { ClassDefinition } from './load/loader.js';
export type { NamingPolicy } from './plan/naming.js';
export type { Backend } from './load/registry.js';
export { dispatcher, type Dispatcher } from './core/callbacks/dispatcher.js';
export { fixedValue, type FixedValue } from './core/callbacks/fixed-value.js';
export type { InvocationHandler } from './core/callbacks/invocation-handler.js';
export type { Callback } from './core/callbacks/kinds.js';
export { lazyLoader, type LazyLoader } from './core/callbacks/lazy-loader.js';
export type { InterceptorFunction, MethodInterceptor } from './core/callbacks/method-interceptor.js';
export { NoOp } from './core/callbacks/no-op.js';
export { Enhancer, type EnhancedClass } from './core/enhancer.js';
export { Factory } from './core/factory.js';
export {
  getInvocationHandler,
  getProxyClass,
  isProxyClass,
  newProxyInstance,
  type ProxyHandler,
} from './core/interface-proxy.js';
export { MethodProxy } from './core/method-proxy.js';
export type { MethodName } from './core/member-types.js';
export type { TypedMethodProxy } from './core/named-routes.js';
export { mixin } from './core/mixin.js';
export type { CallbackFilter } from './core/routing.js';
export { defineInterface, getInterfaces, type Interface, type InterfaceMembers } from './core/define-interface.js';
export { CglibError, type CglibErrorCode } from './support/error.js';
export { and, declaredBy, isAsync, named, not, ofKind, or, type Matcher } from './core/matchers.js';
export { Method, type MemberKind } from './describe/method.js';
export type { AnyClass } from './support/types.js';

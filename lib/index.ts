export { ClassLoader, type ClassLoaderOptions } from './loader/class-loader.js';
export type { ClassDefinition } from './loader/definer.js';
export type { NamingPolicy } from './loader/naming.js';
export type { Backend } from './loader/registry.js';
export { dispatcher, type Dispatcher } from './proxy/callbacks/dispatcher.js';
export { fixedValue, type FixedValue } from './proxy/callbacks/fixed-value.js';
export type { InvocationHandler } from './proxy/callbacks/invocation-handler.js';
export type { Callback } from './proxy/callbacks/kinds.js';
export { lazyLoader, type LazyLoader } from './proxy/callbacks/lazy-loader.js';
export type { InterceptorFunction, MethodInterceptor } from './proxy/callbacks/method-interceptor.js';
export { NoOp } from './proxy/callbacks/no-op.js';
export { Enhancer, type EnhancedClass } from './proxy/enhancer.js';
export { Factory } from './proxy/factory.js';
export {
  getInvocationHandler,
  getProxyClass,
  isProxyClass,
  newProxyInstance,
  type ProxyHandler,
} from './proxy/interface-proxy.js';
export { MethodProxy } from './proxy/method-proxy.js';
export { mixin } from './proxy/mixin.js';
export type { CallbackFilter } from './proxy/routing.js';
export { defineInterface, type Interface, type InterfaceMembers } from './reflect/define-interface.js';
export { CglibError, type CglibErrorCode } from './reflect/error.js';
export { and, declaredBy, isAsync, named, not, ofKind, or, type Matcher } from './reflect/matchers.js';
export { Method, type MemberKind } from './reflect/method.js';
export type { AnyClass } from './reflect/types.js';

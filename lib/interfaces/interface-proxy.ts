// JDK-style proxies: an enhancer's pipeline with interfaces, one InvocationHandler and no superclass to speak of.
import { checkInterfaces, interfaceMethods, interfacePath, superclassForInterfaces } from '../describe/interfaces.js';
import type { Method } from '../describe/method.js';
import type { ClassMaker } from '../load/load-class.js';
import type { Loader } from '../load/loader.js';
import { defineClass } from '../pipeline.js';
import { exactName } from '../plan/naming.js';
import type { ClassPlan } from '../plan/plan.js';
import { wrongValue } from '../support/checks.js';
import type { AnyClass, Constructor, InstanceOfAll } from '../support/types.js';
import { isDeclaredClass, isFunction } from '../support/values.js';
import { invocationHandlerKind, type InvocationHandler } from '../enhancer/callbacks/invocation-handler.js';
import { routeTo } from '../enhancer/callbacks/kinds.js';
import { ClassFactory, callbackLayersOf } from '../enhancer/class-factory.js';
import { loaderOf, type ClassLoader } from '../load/class-loader.js';

/** Answers every call on an interface proxy: an object with `invoke`, or that function alone. */
export type ProxyHandler<Instance = object> =
  InvocationHandler<Instance> | ((proxy: Instance, method: Method, args: unknown[]) => unknown);

const proxyClasses = new WeakSet<object>();

class FunctionHandler {
  readonly invoke: InvocationHandler['invoke'];

  constructor(invoke: InvocationHandler['invoke']) {
    this.invoke = invoke;
  }
}

/**
 * An object that has the members of `interfaces` and sends every call to `handler`.
 *
 * @example
 * ```ts
 * import { defineInterface, newProxyInstance } from 'cglib-ts';
 *
 * const Users = defineInterface<{ find(id: number): string }>('Users', { find: 'method' });
 *
 * const users = newProxyInstance([Users], (proxy, method, args) => `${method} was given ${args}`);
 * console.log(users.find(7)); // → Users.find was given 7
 * ```
 */
export function newProxyInstance<const Interfaces extends readonly AnyClass[]>(
  interfaces: Interfaces,
  handler: ProxyHandler<NoInfer<InstanceOfAll<Interfaces> & object>>,
  loader?: ClassLoader,
): InstanceOfAll<Interfaces> & object {
  // Checked first, so that a bad handler defines no class.
  const checked = toInvocationHandler(handler);
  return new (getProxyClass(interfaces, loader) as Constructor)(checked) as InstanceOfAll<Interfaces> & object;
}

/** The class `$Proxy<N>` for this ordered list of interfaces. Its constructor takes the handler. */
export function getProxyClass<const Interfaces extends readonly AnyClass[]>(
  interfaces: Interfaces,
  loader?: ClassLoader,
): new (handler: ProxyHandler<InstanceOfAll<Interfaces> & object>) => InstanceOfAll<Interfaces> & object {
  const list = checkInterfaces(interfaces);
  return defineProxyClass(list, loaderOf(loader)) as never;
}

/** Whether this class came from `getProxyClass` or `newProxyInstance`. */
export function isProxyClass(value: unknown): boolean {
  return proxyClasses.has(value as object);
}

/** The handler that an interface proxy was made with. */
export function getInvocationHandler<Instance extends object>(proxy: Instance): ProxyHandler<Instance> {
  // Not through Factory.of(), which answers for an enhancer's layer if there is one on top.
  const layer = callbackLayersOf(proxy).find(({ binder }) => isProxyClass(binder.type));
  const handler = layer?.types.callbacksIn(layer.binder.find(proxy))[0];
  if (!handler) throw wrongValue('The argument of getInvocationHandler()', 'an interface proxy', proxy, 'NOT_A_PROXY');
  return handler instanceof FunctionHandler ? handler.invoke : (handler as InvocationHandler<Instance>);
}

function defineProxyClass(interfaces: readonly AnyClass[], loader: Loader): AnyClass {
  const route = routeTo(invocationHandlerKind, 0);
  const key = interfacePath(interfaces);
  const bind = (makeClass: ClassMaker, plan: ClassPlan): AnyClass => {
    const factory: ClassFactory = new ClassFactory(makeClass, [invocationHandlerKind], plan.name, plan, loader, {
      interceptsDuringConstruction: true,
      tableForNew: ([handler]) => factory.types.tableOf([toInvocationHandler(handler)]),
    });
    proxyClasses.add(factory.shared.type);
    return factory.shared.type;
  };
  return defineClass(
    {
      methods: loader.cache.remember([...key, 'interface methods'], () => interfaceMethods(interfaces)),
      key,
      variant: 'proxy',
      interfaces,
      routeOf: () => route,
      superclass: () => superclassForInterfaces(interfaces),
      names: () => exactName(loader.nextProxyName()),
      bind,
    },
    loader,
  );
}

function toInvocationHandler(handler: unknown): unknown {
  if (isFunction(handler) && !isDeclaredClass(handler)) return new FunctionHandler(handler);
  if (invocationHandlerKind.recognises(handler)) return handler;
  throw wrongValue('The handler of an interface proxy', 'a function or { invoke }', handler, 'INVALID_CALLBACK');
}

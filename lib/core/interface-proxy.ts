// JDK-style proxies: an enhancer's pipeline with interfaces, one InvocationHandler and no superclass to speak of.
import { definerOf, type ClassLoader } from './class-loader.js';
import type { Definer } from '../load/definer.js';
import { exactName } from '../plan/naming.js';
import { wrongValue } from '../support/checks.js';
import { checkInterfaces, interfaceMethods, isDefinedInterface, withParents } from '../describe/interfaces.js';
import type { Method } from '../describe/method.js';
import type { AnyClass, Constructor, InstanceOfAll } from '../support/types.js';
import { isDeclaredClass, isFunction, prototypeOfClass } from '../support/values.js';
import { Blueprint, callbackLayersOf } from './blueprint.js';
import { CallbackLayout } from './callback-layout.js';
import { invocationHandlerKind, type InvocationHandler } from './callbacks/invocation-handler.js';
import { routeTo } from './callbacks/kinds.js';
import { interfacePath } from './enhancement.js';
import { planMembers } from '../plan/plan-members.js';
import { emptySuperclass } from '../load/user-class.js';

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

/** An object that has the members of `interfaces` and sends every call to `handler`. */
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
  const definer = definerOf(loader);
  return definer.cache.remember([...interfacePath(list), 'proxy'], () => defineProxyClass(list, definer)) as never;
}

/** Whether this class came from `getProxyClass` or `newProxyInstance`. */
export function isProxyClass(value: unknown): boolean {
  return proxyClasses.has(value as object);
}

/** The handler that an interface proxy was made with. */
export function getInvocationHandler<Instance extends object>(proxy: Instance): ProxyHandler<Instance> {
  // Not through Factory.of(), which answers for an enhancer's layer if there is one on top.
  const layer = callbackLayersOf(proxy).find(({ binder }) => isProxyClass(binder.type));
  const handler = layer?.layout.callbacksIn(layer.binder.find(proxy))[0];
  if (!handler) throw wrongValue('The argument of getInvocationHandler()', 'an interface proxy', proxy, 'NOT_A_PROXY');
  return handler instanceof FunctionHandler ? handler.invoke : (handler as InvocationHandler<Instance>);
}

/** An object has one prototype chain, so `instanceof` can hold for only one interface that is a real class. */
export function superclassForInterfaces(interfaces: readonly AnyClass[]): AnyClass {
  const parent = [...withParents(interfaces)].find((type) => !isDefinedInterface(type)) ?? Object;
  return emptySuperclass(parent, prototypeOfClass(parent));
}

function defineProxyClass(interfaces: readonly AnyClass[], definer: Definer): AnyClass {
  const methods = interfaceMethods(interfaces);
  const route = routeTo(invocationHandlerKind, 0);
  const superclass = superclassForInterfaces(interfaces);
  const members = planMembers(
    prototypeOfClass(superclass),
    methods,
    methods.map(() => route),
  );
  const names = exactName(definer.nextProxyName());
  const layout = new CallbackLayout([invocationHandlerKind], names.name, definer.tableMaker());
  const { type } = new Blueprint(definer.defineClass({ superclass, interfaces, members, ...names }), layout, {
    interceptsDuringConstruction: true,
    tableForNew: ([handler]) => layout.tableOf([toInvocationHandler(handler)]),
  }).shared;
  proxyClasses.add(type);
  return type;
}

function toInvocationHandler(handler: unknown): unknown {
  if (isFunction(handler) && !isDeclaredClass(handler)) return new FunctionHandler(handler);
  if (invocationHandlerKind.recognises(handler)) return handler;
  throw wrongValue('The handler of an interface proxy', 'a function or { invoke }', handler, 'INVALID_CALLBACK');
}

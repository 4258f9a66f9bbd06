import { checkLoader, definerOf, type ClassLoader } from '../core/class-loader.js';
import type { Definer } from '../load/definer.js';
import { completeField } from '../bind/fields.js';
import { describePrototype } from '../describe/describe.js';
import type { Method } from '../describe/method.js';
import type { Advisor } from './advice.js';
import { isFunctionField, ownMember } from './advised-functions.js';
import { checkAdvisors } from './advisors.js';
import { Advised } from './target-proxy/advised.js';
import { isFieldAccessor } from './target-proxy/proxy-fields.js';
import { advisedOf } from './target-proxy/proxy-state.js';
import { supplyOfTarget, type Supply } from './target-sources.js';

/**
 * A hook for a DI container. It gives an object's proxy, always the same one, or the value itself when no
 * pointcut matches any of its members.
 */
export function autoProxy(advisors: readonly Advisor[], loader?: ClassLoader): <Value>(value: Value) => Value {
  const advice = { advisors: checkAdvisors(advisors), exposesProxy: false };
  if (loader !== undefined) checkLoader(loader);
  const proxies = new WeakMap<object, object>();

  return <Value>(value: Value): Value => {
    if (typeof value !== 'object' || value === null) return value;
    const known = proxies.get(value);
    if (known) return known as Value;
    const definer = definerOf(loader);
    const supply = supplyOfTarget(value);
    const members = [
      ...describePrototype(supply.prototype, supply.targetClass).methods,
      ...ownMembers(value, supply, definer),
    ];
    if (!members.some((method) => advice.advisors.some(({ matches }) => matches(method)))) return value;
    const proxy = new Advised({ supply, interfaces: [], introductions: [] }, advice, definer).newProxy();
    // A container may pass the proxy through again, under an alias.
    proxies.set(value, proxy).set(proxy, proxy);
    return proxy as Value;
  };
}

function ownMembers(target: object, supply: Supply, definer: Definer): Method[] {
  return Reflect.ownKeys(target).flatMap((name) => {
    const member = (kind: Method['kind']): Method =>
      ownMember(definer, supply.prototype, supply.targetClass, name, kind);
    const descriptor = descriptorBehindProxies(target, name);
    const value: unknown = descriptor?.value;
    if (isFunctionField(target, name, value)) return completeField(member('field'), value);
    return [...(descriptor?.get ? [member('getter')] : []), ...(descriptor?.set ? [member('setter')] : [])];
  });
}

function descriptorBehindProxies(target: object, name: string | symbol): PropertyDescriptor | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(target, name);
  if (!isFieldAccessor(descriptor)) return descriptor;
  const inner = advisedOf(target)?.supply?.peek();
  return inner && descriptorBehindProxies(inner, name);
}

// Reading, writing and describing a target's own properties on behalf of its proxy, which has no state itself.
import { holdsMember } from '../../describe/find-members.js';
import type { MemberKey, Members } from '../../support/types.js';
import { ownDescriptor } from '../../support/values.js';
import { withCurrentProxy } from '../engine/current-proxy.js';
import { hideTarget } from '../outcome/results.js';
import { stateIfProxy, type ProxyState } from './proxy-state.js';
import { accessOf, standInForField, unwrap } from './target-members.js';

/** Stands for the outcome where the property has a getter or a setter, which has to go through the advice. */
const ACCESSOR = Symbol();

export function withTarget<Result>({ proxy, source, plan }: ProxyState, use: (target: object) => Result): Result {
  const borrow = (): Result => {
    const target = source!.acquire();
    try {
      return use(target);
    } finally {
      source!.release?.(target);
    }
  };
  return plan.exposesProxy && source!.constancy !== 'fixed' ? (withCurrentProxy(proxy, borrow) as Result) : borrow();
}

export function readField(state: ProxyState, name: MemberKey): unknown {
  const value = withTarget(state, (target) =>
    descriptorBehindProxies(target, name)?.get ? ACCESSOR : shownValue(state, target, name, (target as Members)[name]),
  );
  return value === ACCESSOR ? accessOf(state, name, 'getter', []).proceed() : value;
}

/** Says whether the target took the value. */
export function writeField(state: ProxyState, name: MemberKey, value: unknown): boolean {
  const isWritten = withTarget(state, (target) =>
    descriptorBehindProxies(target, name)?.set ? ACCESSOR : Reflect.set(target, name, unwrap(state, value)),
  );
  if (isWritten === ACCESSOR) accessOf(state, name, 'setter', [value]).proceed();
  return isWritten !== false;
}

/** The target's descriptor, with nothing in it that would lead past the advice. */
export function describeField(state: ProxyState, name: MemberKey): PropertyDescriptor | undefined {
  return withTarget(state, (target) => {
    const descriptor = ownDescriptor(target, name);
    if (!descriptor) return undefined;
    if ('value' in descriptor) return { ...descriptor, value: shownValue(state, target, name, descriptor.value) };
    const { get, set } = accessorsFor(state, name);
    return { ...descriptor, get: descriptor.get && get, set: descriptor.set && set };
  });
}

export function accessorsFor(state: ProxyState, name: MemberKey): PropertyDescriptor {
  return {
    get: () => readField(state, name),
    set(value: unknown): void {
      if (Object.isFrozen(state.shell) || !writeField(state, name, value))
        throw new TypeError(`Cannot assign to read only property '${String(name)}' of a proxy`);
    },
    enumerable: true,
    configurable: true,
  };
}

/** The object that holds the fields of this one, which may be a proxy. `undefined` if it would have to be fetched. */
export function behindProxies(object: object | undefined): object | undefined {
  const state = stateIfProxy(object);
  return state?.plan.shown.targetClass ? behindProxies(state.source!.peek()) : object;
}

export function descriptorBehindProxies(target: object | undefined, name: MemberKey): PropertyDescriptor | undefined {
  const holder = behindProxies(target);
  return holder && ownDescriptor(holder, name);
}

function shownValue(state: ProxyState, target: object, name: MemberKey, value: unknown): unknown {
  if (value !== target && holdsMember(target, name, value)) return standInForField(state, target, name, value);
  return hideTarget(value, target, state.proxy);
}

// A proxy has no state. For each field of its target it has an accessor, so that listing keys shows them.
import type { MemberKey, Members } from '../../support/types.js';
import { ownDescriptor, ownKeysOf } from '../../support/values.js';
import { withCurrentProxy } from '../engine/current-proxy.js';
import { hideTarget } from '../outcome/results.js';
import { holdsMember } from '../../describe/find-members.js';
import { STATE, stateIfProxy, stateOf, type ProxyState } from './proxy-state.js';
import { accessOf, standInForField, unwrap } from './target-members.js';

/** Proxies share one shape in V8 only if they share accessors. The limit is for targets used as dictionaries. */
const MAX_SHARED_ACCESSORS = 4096;
const sharedAccessors = new Map<MemberKey, PropertyDescriptor>();
const fieldGetters = new WeakSet<object>();

/** Gives the proxy the target's keys, without fetching a target that is not there yet. Says whether any holds a function. */
export function showFields(proxy: object, state: ProxyState): boolean {
  const source = state.source!;
  const target = source.peek();
  let hasFunction = false;
  if (target) {
    // A target that is a proxy itself may be behind with its own keys.
    const inner = stateIfProxy(target);
    if (inner?.plan.shown.targetClass) refreshFields(target, inner);
    for (const name of ownKeysOf(target)) hasFunction = showField(proxy, state, target, name) || hasFunction;
  }
  for (const name of source.fields) if (!state.plan.shown.find(name)) define(proxy, name, accessorsFor(name));
  return hasFunction;
}

/** The same for a proxy that may show fields which its target has lost. */
export function refreshFields(proxy: object, state: ProxyState): void {
  showFields(proxy, state);
  const { fields } = state.source!;
  const target = state.source!.peek();
  for (const name of target ? Reflect.ownKeys(proxy) : []) {
    const isGone = !Object.hasOwn(target!, name) && !fields.includes(name);
    if (isGone && isFieldAccessor(Object.getOwnPropertyDescriptor(proxy, name))) Reflect.deleteProperty(proxy, name);
  }
}

/** Says whether the field holds a function. */
export function showField(proxy: object, state: ProxyState, target: object, name: MemberKey): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(target, name);
  if (!descriptor || name === STATE) return false;
  if (state.delegates.length > 0 && state.plan.shown.find(name)?.introduction !== undefined) return false;
  const isOwnAccessor = !('value' in descriptor) && !isFieldAccessor(descriptor);
  const accessors = isOwnAccessor ? advisedAccessors(state, name, descriptor) : accessorsFor(name);
  define(proxy, name, descriptor.enumerable ? accessors : { ...accessors, enumerable: false });
  return typeof descriptor.value === 'function';
}

export function readField(proxy: object, state: ProxyState, name: MemberKey): unknown {
  return withTarget(proxy, state, (target) => {
    const value = (target as Members)[name];
    if (value !== target && holdsMember(target, name, value)) return standInForField(proxy, state, target, name, value);
    return hideTarget(value, target, proxy);
  });
}

export function withTarget<Result>(
  proxy: object,
  { source, plan }: ProxyState,
  use: (target: object) => Result,
): Result {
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

/** What inherits from a proxy gets a property of its own, as it would if it inherited from the target. */
export function writesToChild(receiver: object, state: ProxyState, name: MemberKey): boolean {
  if (Object.hasOwn(receiver, STATE)) return false;
  const target = state.source!.peek();
  // A read-only field refuses the write, which the target can do for us.
  return !target || descriptorBehindProxies(target, name)?.writable !== false;
}

export function ownData(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true };
}

export function descriptorBehindProxies(target: object, name: MemberKey): PropertyDescriptor | undefined {
  const descriptor = ownDescriptor(target, name);
  if (!isFieldAccessor(descriptor)) return descriptor;
  const inner = stateOf(target)?.source?.peek();
  return inner && descriptorBehindProxies(inner, name);
}

export function isFieldAccessor(descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor?.get !== undefined && fieldGetters.has(descriptor.get);
}

function define(proxy: object, name: MemberKey, accessors: PropertyDescriptor): void {
  if (!Object.hasOwn(proxy, name)) Reflect.defineProperty(proxy, name, accessors);
}

export function accessorsFor(name: MemberKey): PropertyDescriptor {
  const shared = sharedAccessors.get(name);
  if (shared) return shared;
  const accessors = {
    get(this: object): unknown {
      return readField(this, stateOf(this)!, name);
    },
    set(this: object, value: unknown): void {
      const state = stateOf(this)!;
      if (writesToChild(this, state, name)) Object.defineProperty(this, name, ownData(value));
      else withTarget(this, state, (target) => ((target as Members)[name] = unwrap(state, value)));
    },
    enumerable: true,
    configurable: true,
  };
  fieldGetters.add(accessors.get);
  if (sharedAccessors.size < MAX_SHARED_ACCESSORS) sharedAccessors.set(name, accessors);
  return accessors;
}

/** For the getters and setters of an object literal, which pointcuts can match like a class's. */
function advisedAccessors({ source }: ProxyState, name: MemberKey, original: PropertyDescriptor): PropertyDescriptor {
  function get(this: object): unknown {
    return accessOf(this, stateOf(this)!, name, 'getter', []).proceed();
  }
  function set(this: object, value: unknown): void {
    accessOf(this, stateOf(this)!, name, 'setter', [value]).proceed();
  }
  // The next target may have the half that this one lacks.
  const varies = source!.constancy === 'varying';
  return {
    get: varies || original.get ? get : undefined,
    set: varies || original.set ? set : undefined,
    enumerable: true,
    configurable: true,
  };
}

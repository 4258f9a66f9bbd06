// An ES Proxy behind the generated prototype. Only a name that nothing in front of it has gets this far, so
// it forwards the fields that a target gains later and costs method calls nothing.
import { emptySuperclass } from '../../describe/user-class.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';
import { ownData, readField, refreshFields, showField, withTarget, writesToChild } from './proxy-fields.js';
import { STATE, stateOf, type ProxyState } from './proxy-state.js';
import { unwrap } from './target-members.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

const FORWARDING: ProxyHandler<object> = {
  get(inherited, name, proxy: object): unknown {
    const state = name === STATE ? undefined : stateOf(proxy);
    if (!state) return Reflect.get(inherited, name, proxy);
    const target = state.source?.peek();
    // JSON.stringify asks for this just before it lists the keys, and cannot tell that a proxy stands for an array.
    if (name === 'toJSON' && Array.isArray(target) && !(name in target)) return (): unknown => target;
    if (name === 'toJSON') refreshFields(proxy, state);
    if (name === INSPECT && !(target && name in target)) return () => target ?? describeAbsent(state);
    // Frameworks probe for `then` and hooks, and that must not fetch a target.
    if (!target || isObjectsOwnMember(target, name)) return Reflect.get(inherited, name, proxy);
    const value = readField(proxy, state, name);
    showField(proxy, state, target, name);
    return value;
  },

  set(inherited, name, value, proxy: object): boolean {
    const state = stateOf(proxy);
    if (!state?.source) return Reflect.set(inherited, name, value, proxy);
    if (writesToChild(proxy, state, name)) return Reflect.defineProperty(proxy, name, ownData(value));
    return withTarget(proxy, state, (target) => {
      const isWritten = Reflect.set(target, name, unwrap(state, value));
      showField(proxy, state, target, name);
      return isWritten;
    });
  },
};

export function forwardingSuperclass(targetClass: AnyClass, prototype: object | null): AnyClass {
  return emptySuperclass(targetClass, new Proxy(Object.create(prototype) as object, FORWARDING));
}

/** `hasOwnProperty` and its kin are no members of the target's, and take no advice. */
function isObjectsOwnMember(target: object, name: MemberKey): boolean {
  if (!Object.hasOwn(Object.prototype, name)) return false;
  return !Object.hasOwn(target, name) && findDescriptor(target, name) !== undefined;
}

function describeAbsent({ source }: ProxyState): string {
  return `${classLabel(source!.targetClass)} { <target not fetched> }`;
}

// An ES Proxy behind the generated prototype. Only a name that nothing in front of it has gets this far, so
// it forwards the fields that a target gains later and costs method calls nothing.
import { emptySuperclass } from '../../load/user-class.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';
import type { Advised } from './advised.js';
import { unwrap } from './own-members.js';
import { readField, showField, showFields, withTarget } from './proxy-fields.js';
import { TABLE_KEY, advisedOf } from './proxy-state.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

const FORWARDING: ProxyHandler<object> = {
  get(inherited, name, proxy: object): unknown {
    const advised = name === TABLE_KEY ? undefined : advisedOf(proxy);
    if (!advised) return Reflect.get(inherited, name, proxy);
    const target = advised.supply?.peek();
    // JSON.stringify asks for this just before it lists the keys, and cannot tell that a proxy stands for an array.
    if (name === 'toJSON' && Array.isArray(target) && !(name in target)) return (): unknown => target;
    if (name === 'toJSON') showFields(proxy, advised);
    if (name === INSPECT && !(target && name in target)) return () => target ?? describeAbsent(advised);
    // Frameworks probe for `then` and hooks, and that must not fetch a target.
    if (!target || isObjectsOwnMember(target, name)) return Reflect.get(inherited, name, proxy);
    const value = readField(proxy, advised, name);
    showField(proxy, advised, target, name);
    return value;
  },

  set(inherited, name, value, proxy: object): boolean {
    const advised = advisedOf(proxy);
    if (!advised?.supply) return Reflect.set(inherited, name, value, proxy);
    return withTarget(advised.supply, (target) => {
      const isWritten = Reflect.set(target, name, unwrap(advised, value));
      showField(proxy, advised, target, name);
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

function describeAbsent({ supply }: Advised): string {
  return `${classLabel(supply!.targetClass)} { <target not fetched> }`;
}

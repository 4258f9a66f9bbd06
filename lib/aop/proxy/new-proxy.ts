import { appearanceOf } from '../../calls/pass-for.js';
import { hasState } from '../../calls/stand-in.js';
import type { MemberKey } from '../../support/types.js';
import { holdsMember } from '../../describe/find-members.js';
import { accessorsFor, descriptorBehindProxies, isFieldAccessor, readField, showFields } from './proxy-fields.js';
import { STATE, type ProxyState } from './proxy-state.js';
import { unwrap } from './target-members.js';

export function newProxy(state: ProxyState): object {
  const proxy = Object.defineProperty(Object.create(state.plan.prototype) as object, STATE, {
    value: state,
    writable: true,
  });
  if (!state.plan.shown.targetClass || !showFields(proxy, state)) return proxy;
  return Reflect.ownKeys(proxy).some((name) => isStubbable(state, name)) ? describingFunctions(proxy, state) : proxy;
}

/** A model or a client in a field is stubbed through its own members, and needs none of this. */
function isStubbable({ source }: ProxyState, name: MemberKey): boolean {
  const target = source!.peek()!;
  const value: unknown = descriptorBehindProxies(target, name)?.value;
  return holdsMember(target, name, value) && !hasState(appearanceOf(value));
}

/**
 * Test tools stub a function only if its descriptor has it as a value, while writes to a field need a setter to
 * reach the target. No ordinary object can have both, so this one gets an ES Proxy in front, which slows its calls.
 */
function describingFunctions(inner: object, state: ProxyState): object {
  const proxy: object = new Proxy(inner, {
    getOwnPropertyDescriptor(_, name) {
      const descriptor = Reflect.getOwnPropertyDescriptor(inner, name);
      // Freezing goes by the descriptors, and has to keep the accessors.
      if (!isFieldAccessor(descriptor) || !Object.isExtensible(inner) || !isStubbable(state, name)) return descriptor;
      const { enumerable, configurable } = descriptor!;
      return configurable
        ? { value: readField(proxy, state, name), writable: true, enumerable, configurable }
        : descriptor;
    },
    defineProperty(_, name, descriptor) {
      const value: unknown = descriptor.value;
      const current: unknown = descriptorBehindProxies(state.source!.peek()!, name)?.value;
      // A tool that puts back what it found gets the accessor back, so that the field follows the target again.
      const isRestored =
        typeof value === 'function' && descriptor.configurable && unwrap(state, value) === current && value !== current;
      return Reflect.defineProperty(
        inner,
        name,
        isRestored ? { ...accessorsFor(name), enumerable: descriptor.enumerable } : descriptor,
      );
    },
  });
  return proxy;
}

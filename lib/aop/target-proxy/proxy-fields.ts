// A proxy has no state. For each field of its target it has an accessor, so that listing keys shows them.
import type { MemberKey, Members } from '../../support/types.js';
import { isFunctionField } from '../advised-functions.js';
import type { Supply } from '../target-sources.js';
import type { Advised } from './advised.js';
import { accessOwn, wrapperFor, unwrap } from './own-members.js';
import { TABLE_KEY, advisedIfProxy, advisedOf } from './proxy-state.js';

type Accessors = Pick<Required<PropertyDescriptor>, 'get' | 'set'>;

/** Proxies share one shape in V8 only if they share accessors. The limit is for targets used as dictionaries. */
const MAX_SHARED_ACCESSORS = 4096;
const sharedAccessors = new Map<MemberKey, Accessors>();
const fieldGetters = new WeakSet<object>();

/** Brings the proxy's keys in line with the target's, without fetching a target that is not there yet. */
export function showFields(proxy: object, advised: Advised): void {
  const supply = advised.supply!;
  const target = supply.peek();
  // A target that is a proxy itself may be behind with its own keys.
  const inner = advisedIfProxy(target);
  if (inner?.showsFields) showFields(target!, inner);
  for (const name of Reflect.ownKeys(proxy)) {
    const isGone = target && !Object.hasOwn(target, name) && !supply.fields.includes(name);
    if (isGone && isFieldAccessor(Object.getOwnPropertyDescriptor(proxy, name))) Reflect.deleteProperty(proxy, name);
  }
  if (target) for (const name of Reflect.ownKeys(target)) showField(proxy, advised, target, name);
  for (const name of supply.fields) if (!advised.shown(name)) define(proxy, name, accessorsFor(name), true);
}

export function showField(proxy: object, advised: Advised, target: object, name: MemberKey): void {
  const descriptor = Object.getOwnPropertyDescriptor(target, name);
  if (!descriptor || name === TABLE_KEY || advised.shown(name)?.introduction !== undefined) return;
  const isOwnAccessor = !('value' in descriptor) && !isFieldAccessor(descriptor);
  define(
    proxy,
    name,
    isOwnAccessor ? advisedAccessors(advised, name, descriptor) : accessorsFor(name),
    descriptor.enumerable,
  );
}

export function readField(proxy: object, advised: Advised, name: MemberKey): unknown {
  return withTarget(advised.supply!, (target) => {
    const value = (target as Members)[name];
    if (value === target) return proxy;
    return isFunctionField(target, name, value) ? wrapperFor(proxy, advised, target, name, value) : value;
  });
}

export function withTarget<Result>(supply: Supply, use: (target: object) => Result): Result {
  const target = supply.acquire();
  try {
    return use(target);
  } finally {
    supply.release?.(target);
  }
}

export function isFieldAccessor(descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor?.get !== undefined && fieldGetters.has(descriptor.get);
}

function define(proxy: object, name: MemberKey, accessors: Partial<Accessors>, enumerable: boolean | undefined): void {
  if (!Object.hasOwn(proxy, name))
    Reflect.defineProperty(proxy, name, { ...accessors, enumerable, configurable: true });
}

function accessorsFor(name: MemberKey): Accessors {
  const shared = sharedAccessors.get(name);
  if (shared) return shared;
  const accessors = {
    get(this: object): unknown {
      return readField(this, advisedOf(this)!, name);
    },
    set(this: object, value: unknown): void {
      const advised = advisedOf(this)!;
      withTarget(advised.supply!, (target) => ((target as Members)[name] = unwrap(advised, value)));
    },
  };
  fieldGetters.add(accessors.get);
  if (sharedAccessors.size < MAX_SHARED_ACCESSORS) sharedAccessors.set(name, accessors);
  return accessors;
}

/** For the getters and setters of an object literal, which pointcuts can match like a class's. */
function advisedAccessors({ supply }: Advised, name: MemberKey, original: PropertyDescriptor): Partial<Accessors> {
  function get(this: object): unknown {
    return accessOwn(this, advisedOf(this)!, name, 'getter', []);
  }
  function set(this: object, value: unknown): void {
    accessOwn(this, advisedOf(this)!, name, 'setter', [value]);
  }
  // The next target may have the half that this one lacks.
  if (supply!.constancy === 'varying') return { get, set };
  return { get: original.get && get, set: original.set && set };
}

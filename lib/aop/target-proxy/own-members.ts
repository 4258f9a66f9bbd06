// Advice for the functions and accessors that a target holds itself. They are planned at first use.
import type { CallbackTable, Invoker } from '../../plan/plan.js';
import { wrapFunction } from '../../load/mimic.js';
import { completeField } from '../../bind/fields.js';
import { apply } from '../../support/apply.js';
import { callMember, isAccessor, type MemberKind, type Method } from '../../describe/method.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { ownMember } from '../advised-functions.js';
import { calleeSlots, onCallee } from '../chain/chain-route.js';
import type { Advised, Generation } from './advised.js';

interface Wrapped {
  readonly original: AnyFunction;
  readonly wrapper: AnyFunction;
}

/** By proxy, then by target: a wrapper must not keep a target alive that was swapped out or whose request is over. */
const wrappedFields = new WeakMap<object, WeakMap<object, Map<MemberKey, Wrapped>>>();
const origins = new WeakMap<object, { readonly advised: Advised; readonly original: AnyFunction }>();
const invokers = new WeakMap<Generation, Map<Method, Invoker>>();

/** The same wrapper for as long as the field holds the same function, so that a listener can be removed again. */
export function wrapperFor(
  proxy: object,
  advised: Advised,
  target: object,
  name: MemberKey,
  original: AnyFunction,
): AnyFunction {
  const byTarget = wrappedFields.get(proxy) ?? new WeakMap<object, Map<MemberKey, Wrapped>>();
  const fields = byTarget.get(target) ?? new Map<MemberKey, Wrapped>();
  const known = fields.get(name);
  if (known?.original === original) return known.wrapper;

  // After `this.m = this.m.bind(this)`, pointcuts and advice still have to see the method.
  const hidden = advised.shown(name)?.method;
  const method = hidden?.kind === 'method' ? hidden : completeField(memberOf(advised, name, 'field'), original);
  const callee = advised.supply!.constancy === 'varying' ? followingTarget(method, target, original) : original;
  let planned: { generation: Generation; invoke: Invoker; table: CallbackTable } | undefined;
  const wrapper = wrapFunction(original, (_self, args) => {
    const generation = advised.current;
    if (planned?.generation !== generation) {
      const table = generation.binder.makeTable({ ...generation.table, ...calleeSlots(callee) });
      planned = { generation, invoke: invokerFor(advised, method), table };
    }
    return planned.invoke(proxy, planned.table, args);
  });
  wrappedFields.set(proxy, byTarget.set(target, fields.set(name, { original, wrapper })));
  origins.set(wrapper, { advised, original });
  return wrapper;
}

/**
 * The function that was read belongs to a target that may be gone by the call. While that target is in use the
 * field is not read again, because it may by now hold a spy that calls this very wrapper.
 */
function followingTarget(method: Method, readFrom: object, original: AnyFunction): AnyFunction {
  return function (this: unknown, ...args: unknown[]): unknown {
    return this === readFrom ? apply(original, this, args) : callMember(method, this, args);
  };
}

/** Writing back what was read, as a test does to restore a field, must not advise it twice. */
export function unwrap(advised: Advised, value: unknown): unknown {
  const origin = typeof value === 'function' ? origins.get(value) : undefined;
  return origin?.advised === advised ? origin.original : value;
}

export function accessOwn(
  proxy: object,
  advised: Advised,
  name: MemberKey,
  kind: MemberKind,
  args: unknown[],
): unknown {
  return invokerFor(advised, memberOf(advised, name, kind))(proxy, advised.current.table, args);
}

function memberOf({ definer, supply }: Advised, name: MemberKey, kind: MemberKind): Method {
  return ownMember(definer, supply!.prototype, supply!.targetClass, name, kind);
}

function invokerFor(advised: Advised, method: Method): Invoker {
  const generation = advised.current;
  const known = invokers.get(generation) ?? new Map<Method, Invoker>();
  if (!known.has(method)) {
    const joinPoint = isAccessor(method) ? undefined : onCallee('target');
    const route = advised.routeOf({ method }, generation.advice, joinPoint);
    invokers.set(generation, known.set(method, advised.definer.defineInvoker(method, route)));
  }
  return known.get(method)!;
}

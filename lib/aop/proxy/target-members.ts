// Advice for the functions and accessors that a target holds itself. They stay on shared code.
import { completeField } from '../../bind/fields.js';
import { type MemberKind, type Method } from '../../describe/method.js';
import { standInFor } from '../../calls/stand-in.js';
import { Tiered } from '../../calls/tiered.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { Callee } from '../engine/callee.js';
import { MethodInvocation } from '../engine/invocation.js';
import { ownMember } from '../../describe/own-members.js';
import { proxyChainOf } from './proxy-routes.js';
import type { ProxyState } from './proxy-state.js';

interface Wrapped {
  readonly original: AnyFunction;
  readonly standIn: AnyFunction;
}

/** By proxy, then by target: a stand-in must not keep a target alive that was swapped out or whose request is over. */
const wrappedFields = new WeakMap<object, WeakMap<object, Map<MemberKey, Wrapped>>>();
const origins = new WeakMap<object, { readonly state: ProxyState; readonly original: AnyFunction }>();

/** The same stand-in for as long as the field holds the same function, so that a listener can be removed again. */
export function fieldStandInOf(
  proxy: object,
  state: ProxyState,
  target: object,
  name: MemberKey,
  original: AnyFunction,
): AnyFunction {
  const byTarget = wrappedFields.get(proxy) ?? new WeakMap<object, Map<MemberKey, Wrapped>>();
  const fields = byTarget.get(target) ?? new Map<MemberKey, Wrapped>();
  const known = fields.get(name);
  if (known?.original === original) return known.standIn;

  // After `this.m = this.m.bind(this)`, pointcuts and advice still have to see the method.
  const hidden = state.plan.shown.find(name)?.method;
  const method = hidden?.kind === 'method' ? hidden : completeField(memberOf(state, name, 'field'), original);
  // The function belongs to a target that may be gone by the call. While that target is in use the field is not
  // read again, because it may by now hold a spy that calls this very stand-in.
  const readFrom = state.source!.constancy === 'varying' ? target : undefined;
  const callee = new Callee(method, { original, readFrom, isOnTarget: true });
  const code = new Tiered((...args) => invocationOf(proxy, state, callee, args).proceed());
  const standIn = standInFor(original, code, () => proxy);
  wrappedFields.set(proxy, byTarget.set(target, fields.set(name, { original, standIn })));
  origins.set(standIn, { state, original });
  return standIn;
}

/** Writing back what was read, as a test does to restore a field, must not advise it twice. */
export function unwrap(state: ProxyState, value: unknown): unknown {
  const origin = typeof value === 'function' ? origins.get(value) : undefined;
  return origin?.state === state ? origin.original : value;
}

/** A read or a write of one of the target's own accessors, ready to proceed. */
export function accessOf(
  proxy: object,
  state: ProxyState,
  name: MemberKey,
  kind: MemberKind,
  args: unknown[],
): MethodInvocation {
  return invocationOf(proxy, state, new Callee(memberOf(state, name, kind), { isOnTarget: true }), args);
}

function memberOf({ plan, source }: ProxyState, name: MemberKey, kind: MemberKind): Method {
  return ownMember(plan.loader, source!.prototype, source!.targetClass, name, kind);
}

function invocationOf(
  proxy: object,
  { plan, source, target }: ProxyState,
  callee: Callee,
  args: unknown[],
): MethodInvocation {
  let chain = plan.ownChains.get(callee.method);
  if (!chain) plan.ownChains.set(callee.method, (chain = proxyChainOf(callee.method, plan, source)));
  return new MethodInvocation(callee, chain, plan.callAdvisors, proxy, target, args);
}

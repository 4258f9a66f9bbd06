// Advice for the functions and accessors that a target holds itself. They stay on shared code.
import { forwarderOf } from '../../calls/forwarder.js';
import { standInFor, type RedirectableCode } from '../../calls/stand-in.js';
import type { MemberKind, Method } from '../../describe/method.js';
import { markReplacement } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { keepsListener } from '../advisors/listener-fields.js';
import { Callee, type CalleePlace } from '../engine/callee.js';
import type { Chain } from '../engine/chain.js';
import { JoinPoint } from '../engine/join-point.js';
import type { StartedCall } from '../engine/onward.js';
import { adviceHiddenBy } from '../engine/layer.js';
import { stopIn, type StartableLayer } from '../engine/onward.js';
import type { ProxyPlan, ProxyState } from './proxy-state.js';

interface Wrapped {
  readonly original: AnyFunction;
  readonly standIn: AnyFunction;
}

const NEVER_HOT: HotCompiler = { generates: false, hotAfter: Infinity, evaluate: () => undefined };

/** By proxy, then by target: a stand-in must not keep a target alive that was swapped out or whose request is over. */
const wrappedFields = new WeakMap<object, WeakMap<object, Map<MemberKey, Wrapped>>>();
const origins = new WeakMap<object, { readonly state: ProxyState; readonly original: AnyFunction }>();

/** The same stand-in for as long as the field holds the same function, so that a listener can be removed again. */
export function standInForField(
  state: ProxyState,
  target: object,
  name: MemberKey,
  original: AnyFunction,
): AnyFunction {
  const byTarget = wrappedFields.get(state) ?? new WeakMap<object, Map<MemberKey, Wrapped>>();
  const fields = byTarget.get(target) ?? new Map<MemberKey, Wrapped>();
  const known = fields.get(name);
  if (known?.original === original) return known.standIn;

  const [method] = ownMembersAt(state, target, name, { value: original, enumerable: true });
  const matched = state.plan.advisors.filter((advisor) => advisor.matches(method));
  if (keepsListener(target, method, matched)) return original;
  // The function belongs to a target that may be gone by the call. While that target is in use the field is not
  // read again, because it may by now hold a spy that calls this very stand-in.
  const readFrom = state.source!.constancy === 'varying' ? target : undefined;
  const code = codeFor(state, method, { original: pastRunAdvice(state, target, method, original), readFrom });
  const standIn = standInFor(original, code, true);
  const layer = { method: undefined, original, start: code.start };
  markReplacement(standIn, layer);
  wrappedFields.set(state, byTarget.set(target, fields.set(name, { original, standIn })));
  origins.set(standIn, { state, original });
  return standIn;
}

/** The members in one of the target's own properties. One that stands for a method of the proxy is that very member. */
export function ownMembersAt(
  state: ProxyState,
  target: object,
  name: MemberKey,
  descriptor: PropertyDescriptor | undefined,
): readonly Method[] {
  const found = state.plan.ownMembers.at(target, name, descriptor);
  const shown = state.plan.shown.byName.get(name)?.method;
  return found[0]?.kind === 'method' && shown?.kind === 'method' ? [shown] : found;
}

/** Writing back what was read, as a test does to restore a field, must not advise it twice. */
export function unwrap(state: ProxyState, value: unknown): unknown {
  const origin = typeof value === 'function' ? origins.get(value) : undefined;
  return origin?.state === state ? origin.original : value;
}

/** A read or a write of one of the target's own accessors, ready to proceed. */
export function accessOf(state: ProxyState, name: MemberKey, kind: MemberKind, args: unknown[]): StartedCall {
  const method = state.plan.ownMembers.describe(name, kind, undefined);
  return joinPointOf(state.plan, method).begin(state.proxy, state.target, args);
}

/** A bound copy of an advised method leads into that advice, where the proxy's advisors must not run again. */
function pastRunAdvice(state: ProxyState, target: object, method: Method, fn: AnyFunction): AnyFunction {
  const hidden = stopIn(fn) ? undefined : adviceHiddenBy(target, method);
  return hidden?.handoverThrough(fn, () => state.plan.advisors.filter((advisor) => advisor.matches(method))) ?? fn;
}

function codeFor(state: ProxyState, method: Method, place: CalleePlace): RedirectableCode & StartableLayer {
  const callee = new Callee(method, { ...place, isOnTarget: true });
  const start = (_: unknown, args: unknown[]): StartedCall =>
    joinPointOf(state.plan, method).begin(state.proxy, state.target, args, callee);
  return {
    isTiered: false,
    start,
    call: (self, args) => start(self, args).proceed(),
    redirect: (original) => forwarderOf(codeFor(state, method, { original })),
  };
}

function joinPointOf(plan: ProxyPlan, method: Method): JoinPoint {
  let point = plan.ownJoinPoints.get(method);
  if (!point) plan.ownJoinPoints.set(method, (point = new OwnJoinPoint(method, plan)));
  return point;
}

class OwnJoinPoint extends JoinPoint {
  readonly #plan: ProxyPlan;

  constructor(method: Method, plan: ProxyPlan) {
    super(method, NEVER_HOT);
    this.#plan = plan;
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#plan.advisors;
  }

  protected override chainFor(): Chain {
    return this.#plan.chainFor(this.method);
  }

  protected placeOfCallee(): CalleePlace {
    return { isOnTarget: true };
  }
}

// What a member of a proxy does. Those without advice have a route too: they must run on the target, which has
// the private state.
import { failAbstract, functionIn, type Method } from '../../describe/method.js';
import { linkStub } from '../../load/link-class.js';
import { Tiered, forwarderOf } from '../../calls/tiered.js';
import type { Binder, HotCompiler, LoadedMember, Route } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { Callee } from '../engine/callee.js';
import { chainOf, type Chain, type ProxyStepKind } from '../engine/chain.js';
import { MethodInvocation } from '../engine/invocation.js';
import type { CheckedSource } from './target-sources.js';
import { emitProxyMember } from './emit-proxy-member.js';
import { STATE, stateOf, type AdviceSettings, type ProxyState } from './proxy-state.js';
import type { ShownMember } from './shown-members.js';

export interface ProxyBinder extends Binder {
  readonly classId: number;
}

/** What answers a member: the target, nothing, or the introduction with this index. */
type Answerer = 'target' | 'nothing' | number;

/** Without a source there is no target to fetch or to hide. */
export function proxyChainOf(
  method: Method,
  advice: AdviceSettings,
  source: CheckedSource | 'delegate' | undefined,
): Chain {
  const steps: ProxyStepKind[] = advice.exposesProxy ? ['expose'] : [];
  if (typeof source === 'object' && source.constancy !== 'fixed') steps.push('acquire');
  if (typeof source === 'object' && source.release) steps.push('release');
  // A caller who got hold of the target would go on without advice. A getter's promise is state, and stays as it is.
  if (source && method.kind !== 'setter') steps.push(method.kind === 'getter' ? 'hideTargetAtOnce' : 'hideTarget');
  return chainOf(advice.advisors, (advisor) => advisor.matches(method), steps);
}

export function proxyRoute(
  { method, introduction }: ShownMember,
  advice: AdviceSettings,
  source: CheckedSource | undefined,
): Route {
  const chain = proxyChainOf(method, advice, introduction === undefined ? source : 'delegate');
  return routeOf(chain, introduction ?? (source ? 'target' : 'nothing'));
}

/** A function of its own, so that the cached route's closure cannot hold the advice or the source. */
function routeOf(chain: Chain, answerer: Answerer): Route {
  return {
    key:
      answerer === 'target' ? chain.key : `${chain.key} > ${answerer === 'nothing' ? answerer : `delegate${answerer}`}`,
    link: (loaded: LoadedMember<ProxyBinder>) => linkOverride(loaded, chain, answerer),
  };
}

function linkOverride(
  { method, parent, binder, compiler }: LoadedMember<ProxyBinder>,
  chain: Chain,
  answerer: Answerer,
): AnyFunction {
  const { classId } = binder;
  const original = answerer === 'nothing' ? () => failAbstract(method) : undefined;
  const delegate = typeof answerer === 'number' ? answerer : undefined;
  const callee = new Callee(method, { original, isOnTarget: true });
  const { advised } = {
    advised(this: unknown, ...args: unknown[]): unknown {
      const state = (this as Members | undefined)?.[STATE] as ProxyState | undefined;
      const plan = state?.plan;
      if (plan?.classId !== classId) return Reflect.apply(currentMember(this, method, parent), this, args);
      if (code?.turnsHot(args.length, compiler)) heat(code, callee, chain, classId, delegate, compiler);
      const target = delegate === undefined ? state!.target : state!.delegates[delegate];
      if (!code) return MethodInvocation.run(callee, chain, plan.callAdvisors, this, target, args);
      return new MethodInvocation(callee, chain, plan.callAdvisors, this, target, args).proceed();
    },
  };
  // A member that will never get code of its own needs no forwarder.
  const code = chain.gainsFromOwnCode && !callee.isAsync && compiler.generates ? new Tiered(advised) : undefined;
  if (code && compiler.hotAfter === 0) heat(code, callee, chain, classId, delegate, compiler);
  return code ? forwarderOf(code) : advised;
}

function heat(
  code: Tiered,
  callee: Callee,
  chain: Chain,
  classId: number,
  delegate: number | undefined,
  compiler: HotCompiler,
): void {
  code.heat(compiler.evaluate(() => emitProxyMember(code, callee, chain, classId, delegate)));
}

/** For a receiver of another class: a proxy whose advice has changed, which now moves on, or no proxy at all. */
function currentMember(self: unknown, method: Method, parent: object): AnyFunction {
  const prototype = stateOf(self)?.plan.prototype;
  // A frozen proxy cannot move. It stays right, but comes by here on every call.
  if (prototype && Object.hasOwn(self as object, STATE)) Reflect.setPrototypeOf(self as object, prototype);
  const current = prototype && functionIn(Object.getOwnPropertyDescriptor(prototype, method.name), method.kind);
  return current ?? linkStub(parent, method);
}

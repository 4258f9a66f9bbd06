// How a proxy leads to its target and its advice.
import type { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import type { Loader } from '../../load/loader.js';
import type { Members } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Chain } from '../engine/chain.js';
import type { JoinPoint } from '../engine/join-point.js';
import type { ShownMembers } from './shown-members.js';
import type { CheckedSource } from './target-sources.js';

/** The part of a factory's settings that existing proxies follow. */
export interface AdviceSettings {
  readonly advisors: readonly CheckedAdvisor[];
  readonly exposesProxy: boolean;
}

/** A proxy class, and the advice that its chains refer to. */
export interface ProxyPlan extends AdviceSettings {
  /** A number, because an ES Proxy around a proxy may wrap every object that is read from it. */
  readonly classId: number;
  readonly prototype: object;
  readonly shown: ShownMembers;
  readonly loader: Loader;
  /** These three serve the functions and accessors that targets hold themselves. */
  readonly ownMembers: InstanceMembers;
  readonly ownJoinPoints: Map<Method, JoinPoint>;
  chainFor(method: Method): Chain;
}

/** One key for all proxy classes, because a proxy changes class when its advice changes. */
export const STATE = Symbol('CGLIB$STATE');

/** What one proxy holds. */
export class ProxyState {
  plan: ProxyPlan;
  /** What the user has. It is `shell` itself, or an ES Proxy in front of that. */
  proxy: object;
  /** The instance of the generated class. */
  readonly shell: object;
  source: CheckedSource | undefined;
  /** What a chain starts with: the target if that is fixed, and otherwise the source to acquire it from. */
  target: unknown;
  /** The objects that answer the introduced interfaces. */
  readonly delegates: readonly object[];

  constructor(plan: ProxyPlan, source: CheckedSource | undefined, delegates: readonly object[], shell: object) {
    this.plan = plan;
    this.proxy = shell;
    this.shell = shell;
    this.source = source;
    this.target = source?.constancy === 'fixed' ? source.peek() : source;
    this.delegates = delegates;
  }

  /** Vue and its kin wrap the objects that they read from a reactive one, but not tagged ones. */
  get [Symbol.toStringTag](): string {
    return 'CglibProxyState';
  }
}

let expected: ProxyState | undefined;

/** A member that is read from a proxy is nearly always called at once. That call need not ask the ES Proxy again. */
export function expectCall(state: ProxyState): void {
  expected = state;
}

/** For the receiver of a call or a read, which may also inherit from a proxy. */
export function stateOf(value: unknown): ProxyState | undefined {
  const known = expected;
  expected = undefined;
  return known !== undefined && known.proxy === value ? known : askForState(value);
}

function askForState(value: unknown): ProxyState | undefined {
  const state = isObject(value) ? (value as Members)[STATE] : undefined;
  return state instanceof ProxyState ? state : undefined;
}

/** For any object of the user's. A mock or an RPC stub answers every name, so it is not asked for ours. */
export function stateIfProxy(value: object | undefined): ProxyState | undefined {
  return value && Object.hasOwn(value, STATE) ? askForState(value) : undefined;
}

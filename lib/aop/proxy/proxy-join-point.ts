// A member of a proxy class. The class is shared, so the target comes from the receiver of each call.
import type { Expression, Statement } from 'estree';
import { PROMISIFIED } from '../../calls/pass-for.js';
import type { Binder } from '../../describe/generated-classes.js';
import { contextOf, failAbstract, functionIn } from '../../describe/method.js';
import * as js from '../../emit/syntax.js';
import { SELF, TARGET, THIS, declare, id, member, type Body } from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { LoadedMember } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { parentOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Callee, CalleePlace } from '../engine/callee.js';
import type { Chain } from '../engine/chain.js';
import type { HotMember } from '../engine/hot/emit-chain.js';
import { JoinPoint } from '../engine/join-point.js';
import { MemberJoinPoint } from '../engine/member-join-point.js';
import type { StartedCall } from '../engine/onward.js';
import { stateOf, type ProxyState } from './proxy-state.js';

export interface ProxyBinder extends Binder {
  readonly classId: number;
  /** Those of the first proxy. All others of the class have the same advice. */
  readonly advisors: readonly CheckedAdvisor[];
}

/** What a member's calls end at: the target, nothing, or the introduction with this index. */
export type Destination = 'target' | 'nothing' | number;

/** What members with the same advice have in common. `places` are those of their advisors in the proxy's list. */
export interface ProxyRoute {
  readonly destination: Destination;
  readonly places: readonly number[];
  readonly chain: Chain;
}

export class ProxyJoinPoint extends JoinPoint {
  readonly #route: ProxyRoute;
  readonly #binder: ProxyBinder;
  readonly #parent: object;
  #detached: JoinPoint | undefined;

  constructor(loaded: LoadedMember<ProxyBinder>, route: ProxyRoute) {
    super(loaded.method, loaded.compiler);
    this.#route = route;
    this.#binder = loaded.binder;
    this.#parent = loaded.parent;
  }

  override start(self: unknown, args: unknown[], promisified?: Callee): StartedCall {
    const state = stateOf(self);
    const plan = state?.plan;
    if (plan?.classId !== this.#binder.classId) return this.#startElsewhere(state, self, args, promisified);
    const { destination } = this.#route;
    const target = typeof destination === 'number' ? state!.delegates[destination] : state!.target;
    return this.begin(self, target, args, promisified, plan.advisors);
  }

  /** Each proxy's plan has its own. */
  currentAdvisors(): readonly CheckedAdvisor[] {
    return [];
  }

  protected override chainFor(): Chain {
    return this.#route.chain;
  }

  protected placeOfCallee(): CalleePlace {
    const original = this.#route.destination === 'nothing' ? (): never => failAbstract(this.method) : undefined;
    return { original, isOnTarget: true };
  }

  protected override describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    return {
      ...super.describeHotCode(callee),
      advisors: this.#binder.advisors,
      enter: (unit) => this.#enter(unit),
    };
  }

  /** What `start` does, written out. A receiver of any other class goes back to the cold code. */
  #enter(unit: Unit): Body {
    const state = id('state');
    const { destination } = this.#route;
    const target =
      typeof destination === 'number'
        ? member(member(state, 'delegates'), js.literal(destination))
        : member(state, 'target');
    const cold = this.createCold();
    const leaveIf = (test: Expression): Statement =>
      js.when(test, js.returns(js.call(unit.import('apply', Reflect.apply), unit.import('cold', cold), THIS, js.ARGS)));
    const isOtherClass = js.differ(member(member(state, 'plan'), 'classId'), js.literal(this.#binder.classId));
    // One test at a time: with `?.` V8 merges the cases, which costs more than the rest of the call.
    return [
      declare('const', state, js.call(unit.import('stateOf', stateOf), THIS)),
      leaveIf(js.isNullish(state)),
      leaveIf(isOtherClass),
      declare('const', SELF, THIS),
      declare('let', TARGET, target),
    ];
  }

  /** For a proxy whose advice has changed since the member was read, and for a receiver that is no such proxy. */
  #startElsewhere(state: ProxyState | undefined, self: unknown, args: unknown[], promisified?: Callee): StartedCall {
    const { name, kind } = this.method;
    const prototype = state?.plan.prototype;
    if (!prototype || parentOf(prototype) !== this.#parent)
      return (this.#detached ??= this.#createDetached()).start(self, args, promisified);
    const current = functionIn(Object.getOwnPropertyDescriptor(prototype, name), kind)!;
    const fn = promisified ? ((current as unknown as Members)[PROMISIFIED] as AnyFunction) : current;
    return { proceed: () => Reflect.apply(fn, self, args) };
  }

  /** The advice runs, and then the method with the caller's `this`, as it would if it were taken off the target. */
  #createDetached(): JoinPoint {
    const { method } = this;
    const place = method.isAbstract
      ? { original: (): never => failAbstract(method) }
      : { parent: contextOf(method).owner! };
    const matched = this.#route.places.map((index) => this.#binder.advisors[index]);
    return new MemberJoinPoint(method, place, this.compiler).setAdvisors(matched);
  }
}

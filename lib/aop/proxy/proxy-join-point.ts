// A member of a proxy class. The class is shared, so the target and the advice come from the receiver of each call.
import type { Expression, Statement } from 'estree';
import { PROMISIFIED } from '../../calls/pass-for.js';
import { failAbstract, functionIn } from '../../describe/method.js';
import * as js from '../../emit/syntax.js';
import { SELF, TARGET, THIS, declare, id, member, type Body } from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import { linkStub } from '../../load/link-class.js';
import type { Binder, LoadedMember } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Callee, CalleePlace } from '../engine/callee.js';
import type { Chain } from '../engine/chain.js';
import type { HotMember } from '../engine/hot/emit-chain.js';
import { CONTEXT } from '../engine/hot/emit-invocation.js';
import { JoinPoint, type StartedCall } from '../engine/join-point.js';
import { STATE, stateOf, type ProxyState } from './proxy-state.js';

export interface ProxyBinder extends Binder {
  readonly classId: number;
}

/** What a member's calls end at: the target, nothing, or the introduction with this index. */
export type Destination = 'target' | 'nothing' | number;

export class ProxyJoinPoint extends JoinPoint {
  readonly #chain: Chain;
  readonly #destination: Destination;
  readonly #classId: number;
  readonly #parent: object;

  constructor(loaded: LoadedMember<ProxyBinder>, chain: Chain, destination: Destination) {
    super(loaded.method, loaded.compiler);
    this.#chain = chain;
    this.#destination = destination;
    this.#classId = loaded.binder.classId;
    this.#parent = loaded.parent;
  }

  override start(self: unknown, args: unknown[], promisified?: Callee): StartedCall {
    const state = (self as Members | undefined)?.[STATE] as ProxyState | undefined;
    const plan = state?.plan;
    if (plan?.classId !== this.#classId) return callOf(this.#currentMember(self, promisified), self, args);
    const destination = this.#destination;
    const target = typeof destination === 'number' ? state!.delegates[destination] : state!.target;
    return this.begin(self, target, args, promisified, plan.advisors);
  }

  /** The class holds none. Each proxy's plan has its own. */
  currentAdvisors(): readonly CheckedAdvisor[] {
    return [];
  }

  protected override chainFor(): Chain {
    return this.#chain;
  }

  protected placeOfCallee(): CalleePlace {
    const original = this.#destination === 'nothing' ? (): never => failAbstract(this.method) : undefined;
    return { original, isOnTarget: true };
  }

  protected override describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    return {
      ...super.describeHotCode(callee),
      advisors: undefined,
      hasContext: true,
      enter: (unit) => this.#enter(unit),
    };
  }

  /** What `start` does, written out. A receiver of any other class goes back to the cold code. */
  #enter(unit: Unit): Body {
    const state = id('state');
    const destination = this.#destination;
    const target =
      typeof destination === 'number'
        ? member(member(state, 'delegates'), js.literal(destination))
        : member(state, 'target');
    const cold = this.createCold();
    const leaveIf = (test: Expression): Statement =>
      js.when(test, js.returns(js.call(unit.import('apply', Reflect.apply), unit.import('cold', cold), THIS, js.ARGS)));
    const isOtherClass = js.differ(member(CONTEXT, 'classId'), js.literal(this.#classId));
    // One test at a time: with `?.` V8 merges the cases, which costs more than the rest of the call.
    return [
      leaveIf(js.isNullish(THIS)),
      declare('const', state, member(THIS, unit.import('STATE', STATE))),
      leaveIf(js.isNullish(state)),
      declare('const', CONTEXT, member(state, 'plan')),
      leaveIf(js.logical(js.isNullish(CONTEXT), '||', isOtherClass)),
      declare('const', SELF, THIS),
      declare('let', TARGET, target),
    ];
  }

  /** For a receiver of another class: a proxy whose advice has changed, which now moves on, or no proxy at all. */
  #currentMember(self: unknown, promisified: Callee | undefined): AnyFunction {
    const { method } = this;
    const prototype = stateOf(self)?.plan.prototype;
    // A frozen proxy cannot move. It stays right, but comes by here on every call.
    if (prototype && Object.hasOwn(self as object, STATE)) Reflect.setPrototypeOf(self as object, prototype);
    const current = prototype && functionIn(Object.getOwnPropertyDescriptor(prototype, method.name), method.kind);
    if (!promisified) return current ?? linkStub(this.#parent, method);
    return current ? ((current as unknown as Members)[PROMISIFIED] as AnyFunction) : promisified.original!;
  }
}

function callOf(fn: AnyFunction, self: unknown, args: unknown[]): StartedCall {
  return { proceed: () => Reflect.apply(fn, self, args) };
}

import type { Expression } from 'estree';
import { isAccessor } from '../../describe/method.js';
import { keyOf } from '../../emit/emit-call.js';
import {
  ARGS,
  SELF,
  TARGET,
  THIS,
  call,
  declare,
  differ,
  member,
  returns,
  when,
  type Body,
} from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Callee } from './callee.js';
import { Handover } from './handover.js';
import type { JoinPoint, StartedCall } from './join-point.js';
import type { StackableLayer } from './layer.js';
import { stackFrom, stillHold, type Premise, type Stack } from './stack.js';

const NONE: readonly never[] = [];

/** Keeps the stack of one join point up to date, and starts its calls. */
export class Stacking {
  version = 0;
  /** The target of every call, for a function that ignores `this`. */
  fixedTarget: object | undefined;
  readonly #point: JoinPoint & StackableLayer;
  #stack: Stack | undefined;
  #premises: Premise | undefined;
  #handover: Handover | undefined;

  constructor(point: JoinPoint & StackableLayer) {
    this.#point = point;
  }

  get isFinal(): boolean | undefined {
    return this.#stack?.isFinal;
  }

  start(receiver: unknown, args: unknown[], callee: Callee | undefined): StartedCall {
    let point: JoinPoint = this.#point;
    const self = this.fixedTarget ?? receiver;
    if (!stillHold(this.#premises, point.method)) point.reset();
    if (this.#handover?.isPending) point = this.#handover.take(self, this.current()) ?? point;
    return point.begin(self, self, args, callee);
  }

  reset(): void {
    this.version++;
    this.#stack = this.#premises = undefined;
  }

  current(): Stack {
    const point = this.#point;
    if (!stillHold(this.#premises, point.method)) point.reset();
    const known = this.#stack;
    if (known && (known.isFinal || known.advisors === NONE)) return known;
    // The work below may call this very member, if it is one of WeakMap's or Array's. Those calls take no advice.
    this.#stack = { advisors: NONE, place: point.ownPlace(), isFinal: false, premises: undefined };
    let stack: Stack | undefined;
    try {
      return (stack = stackFrom(point));
    } finally {
      this.#stack = stack;
      this.#premises = stack?.premises;
    }
  }

  handoverThrough(
    wrapper: AnyFunction,
    outerAdvisors: () => readonly CheckedAdvisor[],
    compiler: HotCompiler,
  ): AnyFunction {
    if (!this.#handover) {
      this.#handover = new Handover(this.#point.method, compiler);
      this.#point.cool();
    }
    return this.#handover.through(wrapper, outerAdvisors);
  }

  /** The first statements of hot code. They send a call to shared code if `start` has something to do for it. */
  emitEntry(unit: Unit): Body {
    const test = this.#emitNeedsStart(unit);
    const leave = (): Expression => call(member(unit.import('joinPoint', this.#point), 'call'), THIS, ARGS);
    return [
      ...(test ? [when(test, returns(leave()))] : []),
      declare('const', SELF, this.fixedTarget ? unit.import('owner', this.fixedTarget) : THIS),
      declare('const', TARGET, SELF),
    ];
  }

  #emitNeedsStart(unit: Unit): Expression | undefined {
    const { method } = this.#point;
    const premises = this.#premises;
    const handover = this.#handover;
    if (!premises && !handover) return undefined;
    // The usual case, an override of a plain method, is written out so that V8 can fold it away.
    if (premises?.inherited && !premises.next && !handover && !isAccessor(method)) {
      const { parent, child } = premises;
      const prototype = child
        ? call(unit.import('parentOf', Reflect.getPrototypeOf), unit.import('child', child))
        : unit.import('parent', parent);
      return differ(member(prototype, keyOf(unit, method)), unit.import('inherited', premises.inherited));
    }
    return call(unit.import('needsStart', () => handover?.isPending === true || !stillHold(premises, method)));
  }
}

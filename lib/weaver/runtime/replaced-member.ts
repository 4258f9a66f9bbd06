import { markingCount } from '../../aop/decorators/annotation-store.js';
import { MemberJoinPoint, type DeferredAdvisors } from '../../aop/engine/member-join-point.js';
import { contextOf, descriptorPart, functionIn, type Method } from '../../describe/method.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { MovedMethod } from '../protocol.js';
import type { AdviceHolder } from './woven-member.js';

/** Where a compiler keeps a private method that it has moved out of its class. */
type Variable = MovedMethod[2];

/**
 * A woven member that a property or a variable holds. When advice first applies, whatever is there by then is replaced by a stand-in.
 * After that only the advisors change. A property that is empty or read-only, as on a frozen class, is left alone.
 */
export class ReplacedMember implements AdviceHolder {
  /** The value of `markingCount()` when the advice got to where it is. A guard that was made later lies outside it. */
  markings = 0;
  /** The function that runs the advice. */
  standIn: AnyFunction | undefined;
  readonly method: Method;
  readonly #variable: Variable | undefined;
  #joinPoint: MemberJoinPoint | undefined;

  constructor(method: Method, variable?: Variable) {
    this.method = method;
    this.#variable = variable;
  }

  setAdvisors(advisors: DeferredAdvisors, compiler: HotCompiler): void {
    if (!this.#joinPoint) this.#replace(compiler);
    this.#joinPoint?.setAdvisors(advisors, compiler);
  }

  /** From now on the advice runs around `original`, through the function that this gives. The first stand-in only passes calls on. */
  moveAdviceTo(original: AnyFunction): AnyFunction {
    this.#joinPoint = this.#joinPoint!.moveAdviceTo({ original });
    return (this.standIn = this.#joinPoint.createStandIn(original));
  }

  #replace(compiler: HotCompiler): void {
    const method = this.method;
    const holder = contextOf(method).owner!;
    const variable = this.#variable;
    const original = variable
      ? variable.value
      : functionIn(Object.getOwnPropertyDescriptor(holder, method.name), method.kind);
    if (!original) return;
    const joinPoint = new MemberJoinPoint(method, { original }, compiler);
    const standIn = joinPoint.createStandIn(original);
    const isReplaced = variable
      ? Reflect.set(variable, 'value', standIn)
      : Reflect.defineProperty(holder, method.name, { [descriptorPart(method.kind)]: standIn });
    if (!isReplaced) return;
    this.#joinPoint = joinPoint;
    this.standIn = standIn;
    this.markings = markingCount();
  }
}

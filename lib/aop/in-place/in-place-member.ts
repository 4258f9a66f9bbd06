import type { ClassLoader } from '../../load/class-loader.js';
import type { Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { FieldJoinPoint } from '../engine/field-join-point.js';
import type { JoinPoint } from '../engine/join-point.js';
import { MemberJoinPoint } from '../engine/member-join-point.js';
import type { Slot } from './slot.js';

/**
 * A member that is advised where it stands. When advice first applies, whatever its slot holds is replaced by a
 * stand-in; after that only the advisors change. A slot that is empty or read-only, as on a frozen class, is left alone.
 */
export class InPlaceMember {
  readonly method: Method;
  /** Dropped once the stand-in is in it, as an application has thousands. */
  #slot: Slot | undefined;
  readonly #loader: ClassLoader | undefined;
  #joinPoint: JoinPoint | undefined;

  constructor(method: Method, slot: Slot, loader?: ClassLoader) {
    this.method = method;
    this.#slot = slot;
    this.#loader = loader;
  }

  /** Whether a stand-in has been put in the slot. */
  get isReplaced(): boolean {
    return this.#joinPoint !== undefined;
  }

  /** Takes what `advisorsInPlace` selected. An empty list turns the advice off, and replaces nothing. */
  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    if (matched.length > 0) this.replace();
    this.#joinPoint?.setAdvisors(matched);
  }

  /** For a member whose decorators have yet to run: asks on each call, until `isFinal` says that the answer can be kept. */
  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.replace();
    this.#joinPoint?.deferAdvisors(find, isFinal);
  }

  /** Puts the stand-in in place, with no advice yet. Says whether it is there. */
  replace(): boolean {
    const slot = this.#slot;
    const original = slot?.read();
    if (!slot || !original) return this.isReplaced;
    const { joinPoint, standIn } = this.#standInFor(original, slot);
    if (!slot.write(standIn)) return false;
    this.#joinPoint = joinPoint;
    this.#slot = undefined;
    return true;
  }

  #standInFor(original: AnyFunction, { heir, target }: Slot): { joinPoint: JoinPoint; standIn: AnyFunction } {
    if (!target || heir) {
      const joinPoint = new MemberJoinPoint(this.method, original, this.#loader, { heir });
      return { joinPoint, standIn: joinPoint.createStandIn(target) };
    }
    const joinPoint = new FieldJoinPoint(this.method, this.#loader);
    const standIn = joinPoint.wrap(target, original);
    markOverride(standIn, this.method);
    return { joinPoint, standIn };
  }
}

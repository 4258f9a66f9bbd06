import type { ClassLoader } from '../../core/class-loader.js';
import type { Method } from '../../describe/method.js';
import type { CheckedAdvisor } from '../advisors.js';
import { MemberJoinPoint } from '../join-points/member-join-point.js';
import type { Slot } from './slot.js';

/**
 * A member that is advised where it stands. When advice first applies, whatever its slot holds is replaced by a
 * stand-in; after that only the advisors change. A slot that is empty or read-only, as on a frozen class, is left alone.
 */
export class InPlaceMember {
  readonly method: Method;
  readonly #slot: Slot;
  readonly #loader: ClassLoader | undefined;
  #joinPoint: MemberJoinPoint | undefined;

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
    (matched.length > 0 ? this.#replace() : this.#joinPoint)?.setAdvisors(matched);
  }

  /** For a member whose decorators have yet to run: asks on each call, until `isFinal` says that the answer can be kept. */
  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.#replace()?.deferAdvisors(find, isFinal);
  }

  #replace(): MemberJoinPoint | undefined {
    const original = this.#joinPoint ? undefined : this.#slot.read();
    if (original) {
      const joinPoint = new MemberJoinPoint(this.method, original, this.#loader, this.#slot.parent);
      if (this.#slot.write(joinPoint.createStandIn())) this.#joinPoint = joinPoint;
    }
    return this.#joinPoint;
  }
}

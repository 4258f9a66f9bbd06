import { inOrder } from '../../aop/advisors/advisors.js';
import { annotationLookups } from '../../aop/decorators/annotation-store.js';
import type { DeferredAdvisors } from '../../aop/engine/member-join-point.js';
import { loaderOf } from '../../load/class-loader.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { Method } from '../../describe/method.js';
import type { ClassRecord } from '../protocol.js';
import { isInUse, select, type Change, type CurrentAdvisors, type WovenAdvisor } from './selection.js';

/** Whatever runs a member's advice. */
export interface AdviceHolder {
  setAdvisors(advisors: DeferredAdvisors, compiler: HotCompiler): unknown;
}

/** What the members of one woven class share. */
export interface MemberOwner {
  readonly record: ClassRecord;
  readonly currentAdvisors: CurrentAdvisors;
}

const NONE: WovenAdvisor[] = [];

/** Keeps track of the advisors that match one member. Each advisor is asked once, and a member with none costs little. */
export class WovenMember<Holder extends AdviceHolder = AdviceHolder> implements DeferredAdvisors {
  readonly method: Method;
  readonly #owner: MemberOwner;
  readonly #createHolder: (method: Method) => Holder;
  #holder: Holder | undefined;
  /** `undefined` while asking is put off until the member is called. */
  #matched: WovenAdvisor[] | undefined = NONE;
  #awaitsDecorators = false;

  constructor(method: Method, owner: MemberOwner, createHolder: (method: Method) => Holder) {
    this.method = method;
    this.#owner = owner;
    this.#createHolder = createHolder;
  }

  /** `undefined` until advice may apply. */
  get holder(): Holder | undefined {
    return this.#holder;
  }

  /** Decorators run after a member has reported in, so until then an answer that rests on annotations is not final. */
  planAdding(added: readonly WovenAdvisor[], awaitsDecorators = !this.#owner.record.isComplete): Change | undefined {
    const lookups = annotationLookups();
    const selected = select(this.method, added);
    if (!this.#matched) return undefined;
    if (awaitsDecorators && annotationLookups() !== lookups) return () => this.askWhenCalled(true);
    if (selected.length === 0) return undefined;
    return () => {
      const matched = this.#matched === NONE ? [] : this.#matched!;
      matched.push(...selected);
      this.#setAdvisors(matched);
    };
  }

  /** Whether advice applies now, or may once decorators have run. If asking was put off, the time has come. */
  mayBeAdvised(): boolean {
    if (!this.#matched && this.#owner.record.isComplete) {
      this.#setAdvisors(select(this.method, this.#owner.currentAdvisors()));
    }
    return this.#matched?.length !== 0;
  }

  dropRemoved(): void {
    if (!this.#matched || this.#matched.every(isInUse)) return;
    this.#setAdvisors(this.#matched.filter(isInUse));
  }

  /** Answers for a member that waits for its decorators, which counts its advisors as matched. */
  probe(): void {
    if (!this.#matched && this.#awaitsDecorators) select(this.method, this.#owner.currentAdvisors());
  }

  askWhenCalled(awaitsDecorators = false): void {
    if (!this.#matched) return;
    this.#awaitsDecorators = awaitsDecorators;
    this.#matched = undefined;
    this.#notifyHolder();
  }

  /** The holder asks this at the next call. Advisors often come one at a time, so they are sorted only then. */
  find(): readonly WovenAdvisor[] {
    if (this.#matched) return inOrder(this.#matched) as WovenAdvisor[];
    const selected = select(this.method, this.#owner.currentAdvisors());
    if (this.#owner.record.isComplete) this.#matched = [...selected];
    return selected;
  }

  isFinal(): boolean {
    return this.#matched !== undefined;
  }

  #setAdvisors(matched: WovenAdvisor[]): void {
    this.#matched = matched;
    this.#notifyHolder();
  }

  #notifyHolder(): void {
    (this.#holder ??= this.#createHolder(this.method)).setAdvisors(this, loaderOf());
  }
}

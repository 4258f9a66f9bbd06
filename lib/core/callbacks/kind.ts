import type { Expression } from 'estree';
import type { ClassEmitSite, ClassLinkSite, Invoker } from '../../plan/plan.js';

/** One sort of callback: how to tell it, what it puts into a table, and what a member routed to it does. */
export interface CallbackKind<Callback = never> {
  readonly name: string;
  /** Whether every instance needs slots of its own, because they hold state. */
  readonly isPerInstance?: true;
  recognises(value: unknown): boolean;
  /** The table entries for a callback. Their names start with `slot`. */
  slotsOf(callback: Callback, slot: string): Record<string, unknown>;
  /** The two back ends. A kind with neither leaves its members alone. */
  emit?(site: ClassEmitSite, slot: string): Expression;
  link?(site: ClassLinkSite, slot: string): Invoker;
}

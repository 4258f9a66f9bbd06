import type { Statement } from 'estree';
import type { CallbackBinder, CallbackTable, LoadedMember, MemberEmitter } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';

/** A member of a class whose members go to callbacks. */
export type CallbackMember = LoadedMember<CallbackBinder>;

/** One sort of callback: how to tell it, what it puts into a table, and what a member routed to it does. */
export interface CallbackKind<Callback = never> {
  readonly name: string;
  /** Whether every instance needs slots of its own, because they hold state. */
  readonly isPerInstance?: true;
  recognises(value: unknown): boolean;
  /** The table entries for a callback. Their names start with `slot`. */
  slotsOf(callback: Callback, slot: string): Record<string, unknown>;
  /** The two back ends. A kind with neither leaves its members alone. */
  emit?(emitter: MemberEmitter, slot: string): Statement[];
  link?(member: CallbackMember, stub: AnyFunction, slot: string): AnyFunction;
}

/** An override that runs the stub for a receiver without callbacks, and otherwise `answer`. */
export function linkOverride(
  { binder }: CallbackMember,
  stub: AnyFunction,
  answer: (self: unknown, callbacks: CallbackTable, args: unknown[]) => unknown,
): AnyFunction {
  return {
    override(this: unknown, ...args: unknown[]): unknown {
      const callbacks = binder.callbacksOf(this);
      return callbacks === undefined ? Reflect.apply(stub, this, args) : answer(this, callbacks, args);
    },
  }.override;
}

import type { Expression, Identifier, Statement } from 'estree';
import type { CallbackBinder, LoadedMember, MemberEmitter } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';

/** A member of a class whose members go to callbacks. */
export type CallbackMember = LoadedMember<CallbackBinder>;

/** One sort of callback: how to tell it, what it puts into a table, and what a member routed to it does. */
export interface CallbackKind<Callback = never> {
  readonly name: string;
  /** Whether every instance needs slots of its own, because they hold state. */
  readonly isPerInstance?: true;
  recognises(value: unknown): boolean;
  /** What a table holds for a callback. */
  slotValueOf(callback: Callback): unknown;
  /** What it holds for a receiver that has no callbacks, if anything. */
  readonly unbound?: unknown;
  /** The two back ends, as in a `Route`. A kind with neither leaves its members alone. */
  emit?(emitter: MemberEmitter, slot: Identifier): Statement[];
  emitTable?(emitter: MemberEmitter): void;
  link?(member: CallbackMember, stub: AnyFunction, slot: string): AnyFunction;
}

/** An override that runs the stub for a receiver without callbacks, and otherwise `answer`. */
export function linkOverride<Slot>(
  { binder }: CallbackMember,
  stub: AnyFunction,
  slot: string,
  answer: (self: unknown, callback: Slot, args: unknown[]) => unknown,
): AnyFunction {
  return {
    override(this: unknown, ...args: unknown[]): unknown {
      const callback = binder.callbacksOf(this)[slot] as Slot | undefined;
      return callback === undefined ? Reflect.apply(stub, this, args) : answer(this, callback, args);
    },
  }.override;
}

/** The same in source. */
export function emitOverride(emitter: MemberEmitter, slot: Identifier, answer: Expression): Statement[] {
  return [emitter.readSlot(slot), emitter.superUnless(slot), emitter.answer(answer)];
}

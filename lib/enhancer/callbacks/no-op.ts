import type { CallbackKind } from './kind.js';

/** The type of {@link NoOp}. */
export interface NoOp {
  /** The name that cglib gives this kind of callback. */
  readonly kind: 'NoOp';
}

/** Leaves a member alone: it is not overridden, so calling it costs nothing extra. */
export const NoOp: NoOp = Object.freeze({ kind: 'NoOp' });

export const noOpKind: CallbackKind<NoOp> = {
  name: 'NoOp',
  recognises: (value) => value === NoOp,
  slotValueOf: () => undefined,
};

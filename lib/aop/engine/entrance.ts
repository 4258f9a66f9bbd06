import type { AnyFunction } from '../../support/types.js';
import type { CalleePlace } from './callee.js';
import type { Handover } from './handover.js';

/** What a call has to look at before it enters its chain. An async member with one layer of advice needs none of it. */
export interface Entrance {
  /** Nothing tells us when a prototype is changed, so each call checks what the chain was built on. */
  readonly premises: Premise | undefined;
  /** The target of every call, for a function that ignores `this`. */
  readonly owner: object | undefined;
  readonly handover: Handover | undefined;
  readonly canTurnHot: boolean;
}

/** Either that a prototype still gives `inherited`, or that a lower layer is still at `version`. */
export type Premise = (
  | ({ readonly inherited: AnyFunction } & Pick<CalleePlace, 'parent' | 'child'>)
  | {
      readonly inherited: undefined;
      readonly parent?: undefined;
      readonly applied: { readonly version: number };
      readonly version: number;
    }
) & { readonly next: Premise | undefined };

export const OPEN: Entrance = { premises: undefined, owner: undefined, handover: undefined, canTurnHot: false };

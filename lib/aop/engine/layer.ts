import type { Replacement } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';

/** What one layer of advice does with a call, as `explain` needs to know it. */
export interface Layer extends Replacement {
  /** Outermost first. */
  currentAdvisors(): readonly CheckedAdvisor[];
  /** The function that a call on this receiver proceeds to. */
  nextFor(receiver: object): AnyFunction | undefined;
}

export function isLayer(replacement: Replacement | undefined): replacement is Layer {
  return replacement !== undefined && 'currentAdvisors' in replacement;
}

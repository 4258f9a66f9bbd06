// Through this the cache hears of each permission that a load asks for, and a bundle with one of the two advisors need not
// hold the other.
import { sharedState } from '../support/shared-state.js';

export const checkListener = /* @__PURE__ */ sharedState('listener to checks', () => ({
  /** Gives what `ask` gives, and may keep it to ask again. */
  onCheck: undefined as ((ask: () => unknown) => unknown) | undefined,
}));

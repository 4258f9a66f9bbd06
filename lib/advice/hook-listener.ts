// The cache's advice lies outside the transaction's, so on one method it would evict only after the hooks have run.
// Through this it hears of a hook in time, and a bundle with one of the two advisors need not hold the other.
import { sharedState } from '../support/shared-state.js';
import type { Transaction } from './transactional/transaction.js';

export const hookListener = /* @__PURE__ */ sharedState('listener to hooks', () => ({
  /** Called in the async context of the code that adds a hook. */
  onHook: undefined as ((transaction: Transaction) => void) | undefined,
}));

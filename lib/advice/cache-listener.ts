// Through this the cache hears what other advisors do inside its calls, while a bundle holds only the advisors that it
// uses. Each function is called in the async context of the code that it tells of.
import { sharedState } from '../support/shared-state.js';
import type { Transaction } from './transactional/transaction.js';

export const cacheListener = /* @__PURE__ */ sharedState('listener of caches', () => ({
  /** A hook is added. The cache's advice lies outside the transaction's, and would otherwise evict after the hook has run. */
  onHook: undefined as ((transaction: Transaction) => void) | undefined,
  /** A permission is asked for. It gives what `ask` gives, and may keep it to ask again. */
  onCheck: undefined as ((ask: () => unknown) => unknown) | undefined,
  /** A call ends while an attempt that has timed out goes on. That may yet write, so the cache has to evict again. */
  onLateWork: undefined as ((ended: Promise<unknown>) => void) | undefined,
}));

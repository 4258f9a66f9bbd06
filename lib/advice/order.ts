/**
 * The default `order` of each ready-made advisor. Lower is further out. An advisor of your own has the order 0, so it
 * runs inside `secured` and outside `cached`. Give it `Order.transactional + 1` to run it inside the transaction.
 */
export const Order = /* @__PURE__ */ Object.freeze({
  /** Outermost, so that a span covers refusals, cache hits and every retry. */
  traced: -700,
  /** Inside the span, so that a logger can read its trace id. */
  logged: -600,
  /** Measures what the caller waits for. */
  timed: -500,
  /** Outside your own advisors and the cache, so that none of them answers a call that is denied. */
  secured: -400,
  /** Inside your own advisors, so that your checks run on a hit too. Outside the retries, so that a hit passes an open circuit breaker. */
  cached: 1100,
  /** Outside the transaction, so that each attempt has its own. */
  resilient: 1200,
  /** Innermost, so that a connection is held for as short a time as possible. */
  transactional: 1300,
});

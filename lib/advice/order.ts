/**
 * The default `order` of each ready-made advisor. Lower is further out. An advisor of your own has the order 0, which
 * is inside them all; give it `Order.secured + 1`, say, to run it just inside `secured`.
 */
export const Order = /* @__PURE__ */ Object.freeze({
  /** Outermost, so that a span covers refusals, cache hits and every retry. */
  traced: -700,
  /** Inside the span, so that a logger can read its trace id. */
  logged: -600,
  /** Measures what the caller waits for. */
  timed: -500,
  /** Outside the cache, so that a cached answer needs permission too. */
  secured: -400,
  /** Outside the retries, so that a hit passes an open circuit breaker. */
  cached: -300,
  /** Outside the transaction, so that each attempt has its own. */
  resilient: -200,
  /** Innermost, so that a connection is held for as short a time as possible. */
  transactional: -100,
});

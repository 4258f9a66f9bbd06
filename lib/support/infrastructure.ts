// Ready-made advisors are never advised themselves, as with Spring's AopInfrastructureBean. Otherwise a catch-all
// advisor would also log `tx.current()` or time `report()` wherever such an advisor is a provider of a container.
import { sharedState } from './shared-state.js';
import { isObject, ownValue } from './values.js';

// The advice is marked, and not the advisor, so that a copy such as `{ ...advisor, when }` is recognised too.
const marked = /* @__PURE__ */ sharedState('infrastructure advice', () => new WeakSet<object>());

export function markInfrastructure(advice: object): void {
  marked.add(advice);
}

/** Whether `value` is an advisor from `cglib-ts/advice`. */
export function isInfrastructure(value: unknown): boolean {
  return isObject(value) && marked.has(ownValue(value, 'advice') as object);
}

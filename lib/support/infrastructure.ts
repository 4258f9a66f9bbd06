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

/** Gets the members of a whole application, and throws if the advice cannot be right for them. */
type StartCheck = (methods: readonly never[]) => void;

const startChecks = /* @__PURE__ */ sharedState('start checks', () => new WeakMap<object, StartCheck>());

/** `check` gets `Method` records, whose type lies in a layer above this one. */
export function addStartCheck(advice: object, check: StartCheck): void {
  startChecks.set(advice, check);
}

/** For a container, which knows all classes of the application once it starts. `methods` runs only if a check needs it. */
export function runStartChecks(
  advisors: readonly { readonly advice: object }[],
  methods: () => readonly object[],
): void {
  const checks = new Set(advisors.flatMap(({ advice }) => startChecks.get(advice) ?? []));
  if (checks.size === 0) return;
  const all = methods() as readonly never[];
  for (const check of checks) check(all);
}

import { Front } from './front.js';
import { ProxyState, STATE, type ProxyPlan } from './proxy-state.js';
import { checkingSource } from './subclass-targets.js';
import type { CheckedSource } from './target-sources.js';

/** Gives the state of a new proxy. `mayMove` says that its advice, and with that its class, can change. */
export function newProxy(
  plan: ProxyPlan,
  source: CheckedSource | undefined,
  delegates: readonly object[],
  mayMove = false,
): ProxyState {
  // V8 keeps an object's first prototype alive for as long as the object, and a proxy's class holds its advice.
  const shell = (mayMove ? Object.setPrototypeOf({}, plan.prototype) : Object.create(plan.prototype)) as object;
  const state = createState(plan, source, delegates, shell);
  if (source && source.constancy !== 'fixed') state.target = state.source = checkingSource(source, state);
  return state;
}

/** A proxy that shows only interfaces has no fields, and is an ordinary object. */
function createState(
  plan: ProxyPlan,
  source: CheckedSource | undefined,
  delegates: readonly object[],
  instance: object,
): ProxyState {
  const { prototype, shown } = plan;
  if (!shown.targetClass) {
    const state = new ProxyState(plan, source, delegates, instance);
    Object.defineProperty(state.proxy, STATE, { value: state, writable: true });
    return state;
  }
  // `Array.isArray` and JSON look through an ES Proxy at its shell.
  const isArray = Array.isArray(source!.peek() ?? source!.prototype);
  const shell = isArray ? (Object.setPrototypeOf([], prototype) as object) : instance;
  const front = new Front(plan, source, delegates, shell);
  front.proxy = new Proxy(shell, front);
  return front;
}

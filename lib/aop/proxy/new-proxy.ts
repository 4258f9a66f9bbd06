import { Front } from './front.js';
import { ProxyState, STATE, type ProxyPlan } from './proxy-state.js';
import { checkingSource } from './subclass-targets.js';
import type { CheckedSource } from './target-sources.js';

/** Gives the state of a new proxy. */
export function newProxy(plan: ProxyPlan, source: CheckedSource | undefined, delegates: readonly object[]): ProxyState {
  const state = createState(plan, source, delegates);
  if (source && source.constancy !== 'fixed') state.target = state.source = checkingSource(source, state);
  return state;
}

/** A proxy that shows only interfaces has no fields, and is an ordinary object. */
function createState(plan: ProxyPlan, source: CheckedSource | undefined, delegates: readonly object[]): ProxyState {
  const { prototype, shown } = plan;
  if (!shown.targetClass) {
    const state = new ProxyState(plan, source, delegates, Object.create(prototype) as object);
    Object.defineProperty(state.proxy, STATE, { value: state, writable: true });
    return state;
  }
  // `Array.isArray` and JSON look through an ES Proxy at its shell.
  const isArray = Array.isArray(source!.peek() ?? source!.prototype);
  const shell = (isArray ? Object.setPrototypeOf([], prototype) : Object.create(prototype)) as object;
  const front = new Front(plan, source, delegates, shell);
  front.proxy = new Proxy(shell, front);
  return front;
}

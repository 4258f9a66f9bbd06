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
  const shell = shellFor(plan, source, mayMove);
  const state = createState(plan, source, delegates, shell);
  if (source && source.constancy !== 'fixed') state.target = state.source = checkingSource(source, state);
  return state;
}

function shellFor({ prototype, shown }: ProxyPlan, source: CheckedSource | undefined, mayMove: boolean): object {
  // `Array.isArray` and JSON look through an ES Proxy at its shell.
  if (shown.targetClass && Array.isArray(source!.peek() ?? source!.prototype))
    return Object.setPrototypeOf([], prototype) as object;
  // V8 keeps an object's first prototype alive for as long as the object, and a proxy's class holds its advice.
  return (mayMove ? Object.setPrototypeOf({}, prototype) : Object.create(prototype)) as object;
}

/** A proxy that shows only interfaces has no fields, and is an ordinary object. */
function createState(
  plan: ProxyPlan,
  source: CheckedSource | undefined,
  delegates: readonly object[],
  shell: object,
): ProxyState {
  if (!plan.shown.targetClass) {
    const state = new ProxyState(plan, source, delegates, shell);
    Object.defineProperty(shell, STATE, { value: state, writable: true });
    return state;
  }
  const front = new Front(plan, source, delegates, shell);
  front.proxy = new Proxy(shell, front);
  return front;
}

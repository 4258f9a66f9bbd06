import { callOnTarget } from '../../emit/calls.js';
import * as js from '../../emit/syntax.js';
import { callMember } from '../../describe/method.js';
import type { CallbackKind } from './kind.js';
import { createLoading, isLoading, type LoadingCallback } from './loading.js';

/** What {@link dispatcher} makes. */
export type Dispatcher<Instance = object> = LoadingCallback<'Dispatcher', (proxy: Instance) => unknown>;

/** A callback that forwards each call to `load(proxy)`, which is asked every time. */
export function dispatcher<Instance = object>(load: (proxy: Instance) => unknown): Dispatcher<Instance> {
  return createLoading('Dispatcher', load);
}

export const dispatcherKind: CallbackKind<Dispatcher<unknown>> = {
  name: 'Dispatcher',
  recognises: (value) => isLoading(value, 'Dispatcher'),
  slotsOf: ({ load }, slot) => ({ [slot]: load }),
  emit: (site, slot) => callOnTarget(site, js.callDetached(js.member(js.CALLBACKS, slot), site.self)),
  link:
    ({ method }, slot) =>
    (self, callbacks, args) => {
      const load = callbacks[slot] as (proxy: unknown) => unknown;
      return callMember(method, load(self), args);
    },
};

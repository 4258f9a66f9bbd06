import * as js from '../../emit/syntax.js';
import { createTargetCall } from '../../load/member-calls.js';
import { linkOverride, type CallbackKind } from './kind.js';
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
  emit(emitter, slot) {
    const target = js.callDetached(js.member(js.CALLBACKS, slot), js.THIS);
    return [emitter.answer(js.call(emitter.declare('OnTarget', 'forwarder', createTargetCall), target, js.ARGS))];
  },
  link(member, stub, slot) {
    const onTarget = createTargetCall(member);
    return linkOverride(member, stub, (self, callbacks, args) => {
      const load = callbacks[slot] as (proxy: unknown) => unknown;
      return onTarget(load(self), args);
    });
  },
};

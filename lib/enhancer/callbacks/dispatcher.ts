import * as js from '../../emit/syntax.js';
import { callOnTarget } from '../../calls/target-calls.js';
import { emitOverride, linkOverride, type CallbackKind } from './kind.js';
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
  slotValueOf: ({ load }) => load,
  emit(emitter, slot) {
    const onTarget = emitter.declare('OnTarget', 'forwarder', callOnTarget);
    return emitOverride(emitter, slot, js.call(onTarget, js.call(slot, js.THIS), js.ARGS));
  },
  link(member, stub, slot) {
    const onTarget = callOnTarget(member);
    return linkOverride<Dispatcher<unknown>['load']>(member, stub, slot, (self, load, args) =>
      onTarget(load(self), args),
    );
  },
};

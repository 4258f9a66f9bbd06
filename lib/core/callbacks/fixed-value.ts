import * as js from '../../emit/syntax.js';
import { linkOverride, type CallbackKind } from './kind.js';
import { createLoading, isLoading, type LoadingCallback } from './loading.js';

/** What {@link fixedValue} makes. */
export type FixedValue = LoadingCallback<'FixedValue', () => unknown>;

/** A callback that answers every call with `load()`. The original never runs. */
export function fixedValue(load: () => unknown): FixedValue {
  return createLoading('FixedValue', load);
}

export const fixedValueKind: CallbackKind<FixedValue> = {
  name: 'FixedValue',
  recognises: (value) => isLoading(value, 'FixedValue'),
  slotsOf: ({ load }, slot) => ({ [slot]: load }),
  emit: (emitter, slot) => [emitter.answer(js.callDetached(js.member(js.CALLBACKS, slot)))],
  link: (member, stub, slot) =>
    linkOverride(member, stub, (_self, callbacks) => {
      const load = callbacks[slot] as () => unknown;
      return load();
    }),
};

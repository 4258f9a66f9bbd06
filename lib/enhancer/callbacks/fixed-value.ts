import * as js from '../../emit/syntax.js';
import { emitOverride, linkOverride, type CallbackKind } from './kind.js';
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
  slotValueOf: ({ load }) => load,
  emit: (emitter, slot) => emitOverride(emitter, slot, js.call(slot)),
  link: (member, stub, slot) => linkOverride<FixedValue['load']>(member, stub, slot, (_self, load) => load()),
};

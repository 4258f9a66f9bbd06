import type { ClassRecord, Place } from '../protocol.js';

type HookKey = 'onField' | `advised${Place}`;

/**
 * Takes over a property of the record, on top of any other copy of the package that has it already. `layer` is given
 * the way to read that copy's hook, and gives the way to read ours.
 *
 * Release 0.1 assigns its hooks without looking. The setter puts such a hook underneath, and `layer` is called again.
 */
export function layerHook<Key extends HookKey>(
  record: ClassRecord,
  key: Key,
  layer: (readInner: (() => NonNullable<ClassRecord[Key]>) | undefined) => () => ClassRecord[Key],
): void {
  type Hook = NonNullable<ClassRecord[Key]>;
  const inner = Object.getOwnPropertyDescriptor(record, key);
  let read = layer(inner && (inner.get ?? (() => inner.value as Hook)));
  const putUnderneath = (hook: Hook): void => void (read = layer(() => hook));
  Object.defineProperty(record, key, { get: () => read(), set: inner?.set ?? putUnderneath, configurable: true });
}

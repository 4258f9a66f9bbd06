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
  const read = layer(inner && (inner.get ?? (() => inner.value as Hook)));
  // A variable of its own, so that V8 can take the usual `read` for a constant.
  let relayered: typeof read | undefined;
  const putUnderneath = (hook: Hook): void => void (relayered = layer(() => hook));
  Object.defineProperty(record, key, {
    get: () => (relayered ? relayered() : read()),
    set: inner?.set ?? putUnderneath,
    configurable: true,
  });
}

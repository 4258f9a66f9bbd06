import type { ClassRecord, Place } from '../protocol.js';

type HookKey = 'onField' | `advised${Place}`;

/**
 * Puts a hook in a property of the record. Another copy of the package may have a hook there already, which ours then
 * has to call. `layer` receives a function that reads the other hook, if there is one, and returns one that reads ours.
 *
 * Release 0.1 assigns its hooks without checking for others. So the property has a setter, which calls `layer` again
 * to put our hook on top of the assigned one.
 */
export function layerHook<Key extends HookKey>(
  record: ClassRecord,
  key: Key,
  layer: (readInner: (() => NonNullable<ClassRecord[Key]>) | undefined) => () => ClassRecord[Key],
): void {
  type Hook = NonNullable<ClassRecord[Key]>;
  const inner = Object.getOwnPropertyDescriptor(record, key);
  const read = layer(inner && (inner.get ?? (() => inner.value as Hook)));
  // `read` is never reassigned, so that V8 can treat it as a constant.
  let relayered: typeof read | undefined;
  const putUnderneath = (hook: Hook): void => void (relayered = layer(() => hook));
  Object.defineProperty(record, key, {
    get: () => (relayered ? relayered() : read()),
    set: inner?.set ?? putUnderneath,
    configurable: true,
  });
}

import { FieldsOn } from './private-fields.js';

/** What the library remembers about objects, without keeping them alive or showing anything on them. */
export interface SideTable<Value> {
  get(key: object): Value | undefined;
  set(key: object, value: Value): void;
  /**
   * V8 keeps a WeakMap's values through every minor collection, which is costly where a value refers to its key. So this
   * gives the key a private field. The key must be extensible, and not in the table yet.
   */
  addShortLived(key: object, value: Value): void;
}

export function createSideTable<Value>(): SideTable<Value> {
  const entries = new WeakMap<object, Value>();
  // The program may instrument WeakMap itself, and a call's advice is found through this table.
  const entryOf = entries.get.bind(entries);
  let hasFields = false;
  /** On its way to the field's initialiser, which saves a second write. */
  let added: Value | undefined;

  return class WithValue extends FieldsOn {
    #value = added;

    static get(key: object): Value | undefined {
      return hasFields && #value in key ? key.#value : entryOf(key);
    }

    static set(key: object, value: Value): void {
      if (hasFields && #value in key) key.#value = value;
      else entries.set(key, value);
    }

    static addShortLived(key: object, value: Value): void {
      hasFields = true;
      added = value;
      new WithValue(key);
      added = undefined;
    }
  };
}

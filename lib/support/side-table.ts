import { FieldsOn } from './private-fields.js';

/** What the library remembers about objects, without keeping them alive or showing anything on them. */
export interface SideTable<Value> {
  get(key: object): Value | undefined;
  /**
   * V8 keeps a WeakMap's values through every minor collection, which is costly where a value refers to its key. So a
   * key that may die young gets a private field, and must be extensible. Any other key is spared a new hidden class.
   */
  set(key: object, value: Value, mayDieYoung?: boolean): void;
}

export function createSideTable<Value>(): SideTable<Value> {
  const entries = new WeakMap<object, Value>();
  let hasFields = false;

  return class WithValue extends FieldsOn {
    #value: Value | undefined;

    static get(key: object): Value | undefined {
      return hasFields && #value in key ? key.#value : entries.get(key);
    }

    static set(key: object, value: Value, mayDieYoung = false): void {
      if (hasFields && #value in key) key.#value = value;
      else if (mayDieYoung) {
        hasFields = true;
        new WithValue(key).#value = value;
      } else entries.set(key, value);
    }
  };
}

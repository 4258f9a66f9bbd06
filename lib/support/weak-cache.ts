import { isObject } from './values.js';

export type CachePath = readonly (object | string | symbol)[];

interface Branch {
  byObject?: WeakMap<object, Branch>;
  byName?: Map<string | symbol, Branch>;
  value?: unknown;
}

/**
 * A tree of keys that holds every object on a path weakly, so a value goes when any of them goes.
 * Names are held strongly and belong at the end of a path.
 */
export class WeakCache {
  readonly #root: Branch = {};

  /** Nothing is stored if `make` throws. */
  remember<Value>(path: CachePath, make: () => Value): Value {
    const known = this.#walk(path, false)?.value;
    if (known !== undefined) return known as Value;
    const value = make();
    // `make` runs users' listeners, which may have asked for the same path meanwhile.
    return (this.#walk(path, true)!.value ??= value) as Value;
  }

  #walk(path: CachePath, grows: boolean): Branch | undefined {
    let branch = this.#root;
    for (const key of path) {
      const children = (isObject(key) ? (branch.byObject ??= new WeakMap()) : (branch.byName ??= new Map())) as Map<
        CachePath[number],
        Branch
      >;
      let child = children.get(key);
      if (!child && !grows) return undefined;
      if (!child) children.set(key, (child = {}));
      branch = child;
    }
    return branch;
  }
}

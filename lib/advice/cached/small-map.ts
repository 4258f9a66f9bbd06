/** A map that mostly holds one entry. It keeps that in fields, since making a `Map` costs as much as a whole hit. */
export class SmallMap<Key, Value extends object> {
  #key: Key | undefined;
  #value: Value | undefined;
  #others: Map<Key, Value> | undefined;

  get isEmpty(): boolean {
    return this.#value === undefined && !this.#others?.size;
  }

  get(key: Key): Value | undefined {
    return key === this.#key ? this.#value : this.#others?.get(key);
  }

  set(key: Key, value: Value): void {
    if (this.isEmpty) this.#key = key;
    if (key === this.#key) this.#value = value;
    else (this.#others ??= new Map()).set(key, value);
  }

  delete(key: Key): void {
    if (key === this.#key) this.#key = this.#value = undefined;
    else this.#others?.delete(key);
  }

  values(): Value[] {
    return [...(this.#value ? [this.#value] : []), ...(this.#others?.values() ?? [])];
  }
}

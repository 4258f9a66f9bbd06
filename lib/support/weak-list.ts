/** A list that does not keep its items alive. */
export class WeakList<Item extends object> {
  #references: WeakRef<Item>[] = [];
  #sweepAt = 64;

  add(item: Item): void {
    if (this.#references.push(new WeakRef(item)) < this.#sweepAt) return;
    this.#references = this.#references.filter((reference) => reference.deref() !== undefined);
    this.#sweepAt = Math.max(64, this.#references.length * 2);
  }

  alive(): Item[] {
    return this.#references.flatMap((reference) => reference.deref() ?? []);
  }
}

// Holds the answers of all methods of one `cached()`, within one bound. memory-cache.ts decides who gets which.
import { LRUCache } from 'lru-cache';
import type { Storage } from './activity.js';
import type { Key } from './keys.js';
import type { Load } from './running-load.js';
import type { Terms } from './reader.js';
import { SmallMap } from './small-map.js';
import type { Answer } from './values/answer.js';

/** Stands for the callers that share an answer: their object or scope, and their async context. */
export type Audience = string | number;

/** All that one method has for one key. An eviction drops it whole, and so reaches every object, scope and load. */
export class Slot {
  readonly entries = new SmallMap<Audience, Entry>();
  /** The loads that calls may join. */
  readonly loads = new SmallMap<Audience, Ticket>();
  /** The storages that loads of this key have read. */
  storages: readonly Storage[] = [];
  tickets = 0;
  /** Whether a `@CachePut` has made one of the entries. */
  hasPut = false;
  readonly #key: Key;
  readonly #slots: Map<Key, Slot>;

  constructor(key: Key, slots: Map<Key, Slot>) {
    this.#key = key;
    this.#slots = slots;
    slots.set(key, this);
  }

  get isEvicted(): boolean {
    return this.#slots.get(this.#key) !== this;
  }

  learn(storages: Iterable<Storage>): void {
    for (const storage of storages) if (!this.storages.includes(storage)) this.storages = [...this.storages, storage];
  }

  dropIfEmpty(): void {
    if (this.entries.isEmpty && this.tickets === 0 && !this.isEvicted) this.#slots.delete(this.#key);
  }
}

/** It holds no promise and no call, which would keep the async context of a request alive. */
export interface Entry extends Terms {
  readonly slot: Slot;
  readonly audience: Audience;
  readonly name: string | undefined;
  readonly answer: Answer;
  readonly isPromise: boolean;
  /** Its key in the list of recent use, which `add` gives it. */
  id: number;
  /** How many entries had been added when this one last moved to the front. */
  usedAt: number;
}

/** The right of a running load or write to store its result. */
export interface Ticket {
  readonly slot: Slot;
  /** Tags are known only at the end, so any eviction by tags takes the right away from a method that has them. */
  readonly tagEvictions: number;
  readonly load?: Load | undefined;
  audience: Audience;
}

/** A small `max` must not stop calls that run at the same time from sharing their loads. */
const LEAST_TICKETS = 1000;

export class MemoryStore {
  /** By number: a Map's outgrown tables keep their keys alive until a full collection, and entries are large. */
  readonly #entries: LRUCache<number, Entry>;
  readonly #byTag = new Map<Key, Set<Entry>>();
  /** Oldest first. They have a bound too, since a load may never end. */
  readonly #tickets = new Set<Ticket>();
  readonly #maxTickets: number;
  #additions = 0;

  constructor(max: number) {
    this.#entries = new LRUCache({ max, dispose: (entry) => this.#forget(entry) });
    this.#maxTickets = Math.max(max, LEAST_TICKETS);
  }

  get size(): number {
    return this.#entries.size;
  }

  add(entry: Entry): void {
    const { entries } = entry.slot;
    const replaced = entries.get(entry.audience);
    entries.set(entry.audience, entry);
    if (replaced) this.remove(replaced);
    for (const tag of entry.tags) this.#byTag.set(tag, (this.#byTag.get(tag) ?? new Set<Entry>()).add(entry));
    this.#entries.set((entry.id = this.#additions++), entry);
  }

  /** The order matters only when an entry is added, so one move between two additions is enough. */
  markUsed(entry: Entry): void {
    if (entry.usedAt === this.#additions) return;
    entry.usedAt = this.#additions;
    this.#entries.get(entry.id);
  }

  remove(entry: Entry): void {
    this.#entries.delete(entry.id);
  }

  removeTagged(tag: Key, name: string | undefined): void {
    for (const entry of this.#byTag.get(tag) ?? []) if (name === undefined || entry.name === name) this.remove(entry);
  }

  issue(ticket: Ticket): void {
    ticket.slot.tickets++;
    this.#tickets.add(ticket);
    if (this.#tickets.size > this.#maxTickets) this.release(this.#tickets.values().next().value!);
  }

  isValid(ticket: Ticket): boolean {
    return this.#tickets.has(ticket) && !ticket.slot.isEvicted;
  }

  release(ticket: Ticket): void {
    if (!this.#tickets.delete(ticket)) return;
    const { slot, audience } = ticket;
    if (slot.loads.get(audience) === ticket) slot.loads.delete(audience);
    slot.tickets--;
    slot.dropIfEmpty();
  }

  #forget(entry: Entry): void {
    const { slot, audience, tags } = entry;
    for (const tag of tags) {
      const tagged = this.#byTag.get(tag);
      if (tagged?.delete(entry) && tagged.size === 0) this.#byTag.delete(tag);
    }
    if (slot.entries.get(audience) === entry) slot.entries.delete(audience);
    slot.dropIfEmpty();
  }
}

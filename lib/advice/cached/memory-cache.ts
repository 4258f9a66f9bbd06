// The default cache. An answer goes only to calls with the same method, key and audience.
import type { Invocation } from '../../aop/index.js';
import type { AnyClass } from '../../index.js';
import { isObject } from '../../support/values.js';
import { WeakList } from '../../support/weak-list.js';
import { runAside } from '../side-work.js';
import type { Storage } from './activity.js';
import type { Backend, Eviction, FinishWrite, MethodCache, Put } from './backend.js';
import { contextLabelOf, idOf, trackStorages, usedStorages } from './context.js';
import { textOfKey, type Key } from './keys.js';
import { Load, renewAside, type Loaded } from './running-load.js';
import { Lookup } from './lookup.js';
import { MemoryStore, Slot, type Audience, type Entry, type Ticket } from './memory-store.js';
import { classOfTarget, type Reader, type Terms } from './reader.js';
import { Answer } from './values/answer.js';

/** How many misses in a row that are due to the async context bring a warning. */
const MISSES_BEFORE_WARNING = 100;
/** A context that is an object is most often new for each request, where a string is most often a tenant. */
const WEIGHT_OF_OBJECT = 10;

export class MemoryBackend implements Backend {
  readonly #store: MemoryStore;
  readonly #caches = new Map<string | undefined, WeakList<MemoryCache>>();

  constructor(max: number) {
    this.#store = new MemoryStore(max);
  }

  get size(): number {
    return this.#store.size;
  }

  cacheFor(reader: Reader): MethodCache {
    if (!reader.scope) trackStorages();
    const { name } = reader.settings;
    const cache = new MemoryCache(reader, this.#store);
    if (!this.#caches.has(name)) this.#caches.set(name, new WeakList());
    this.#caches.get(name)!.add(cache);
    return cache;
  }

  evict(eviction: Eviction): undefined {
    const { name, tags = [] } = eviction;
    for (const caches of name === undefined ? this.#caches.values() : [this.#caches.get(name)]) {
      for (const cache of caches?.alive() ?? []) cache.evict(eviction);
    }
    for (const tag of tags) this.#store.removeTagged(tag, name);
  }

  close(): undefined {
    this.evict({});
  }
}

class MemoryCache implements MethodCache {
  readonly reader: Reader;
  readonly #store: MemoryStore;
  readonly #slots = new Map<Key, Slot>();
  #tagEvictions = 0;
  #contextMisses = 0;
  #givesPromises: boolean | undefined;

  constructor(reader: Reader, store: MemoryStore) {
    this.reader = reader;
    this.#store = store;
  }

  answer(call: Invocation): unknown {
    const { reader } = this;
    const { target } = call;
    const key = reader.keyOf(target, call.args);
    const scope = reader.scopeOf(target);
    const variant = reader.variantOf(call.args);
    const owner = variant === '' ? ownerOf(target, scope) : `${variant} ${ownerOf(target, scope)}`;
    const slot = this.#slots.get(key);
    const entry = slot?.entries.get(audienceOf(owner, slot.storages));
    if (entry !== undefined && isFresh(entry) && entry.answer.isIntact()) return this.#give(entry);
    return this.#lookUp(new Lookup(reader, call, key, scope), owner, []);
  }

  /** `storages` are those that a load has read which this call waited for in vain. */
  #lookUp(lookup: Lookup, owner: Audience, storages: Iterable<Storage>): unknown {
    const entry = this.#usableEntry(lookup.key, owner);
    if (entry && isFresh(entry)) return this.#give(entry);
    const slot = this.#slotFor(lookup.key);
    slot.learn(storages);
    const running = this.#runningLoad(slot, owner);
    if (entry) {
      const stale = this.#give(entry);
      if (!running?.isPromising()) renewAside(this.reader, () => this.#load(lookup, slot, owner, entry));
      return stale;
    }
    if (running?.admits(lookup))
      return running.share(lookup, () => this.#lookUp(lookup, owner, running.context.keys()));
    this.reader.common.counts.misses++;
    this.#noteContextMiss(slot);
    return this.#load(lookup, slot, owner);
  }

  #give(entry: Entry): unknown {
    this.#store.markUsed(entry);
    this.reader.common.counts.hits++;
    this.#contextMisses = 0;
    return entry.isPromise ? entry.answer.promiseOfCopy() : entry.answer.copy();
  }

  #usableEntry(key: Key, owner: Audience): Entry | undefined {
    const slot = this.#slots.get(key);
    if (slot === undefined) return undefined;
    const entry =
      slot.entries.get(audienceOf(owner, slot.storages)) ??
      (slot.hasPut ? slot.entries.get(this.#audienceOfPut(owner)) : undefined);
    if (entry === undefined || (Date.now() < entry.staleUntil && entry.answer.isIntact())) return entry;
    return void this.#store.remove(entry);
  }

  #slotFor(key: Key): Slot {
    return this.#slots.get(key) ?? new Slot(key, this.#slots);
  }

  #runningLoad(slot: Slot, owner: Audience): Load | undefined {
    const ticket = slot.loads.get(audienceOf(owner, slot.storages));
    if (ticket === undefined || !this.#isValid(ticket)) return undefined;
    const load = ticket.load!;
    if (load.fitsCaller()) return load;
    // It has turned out to be for another context, so it is filed again for the callers that have that one.
    slot.loads.delete(ticket.audience);
    slot.learn(load.context.keys());
    slot.loads.set((ticket.audience = audienceOf(owner, slot.storages, load.context)), ticket);
    return undefined;
  }

  #load(lookup: Lookup, slot: Slot, owner: Audience, renewed?: Entry): unknown {
    const load = new Load(lookup, slot.storages);
    const ticket = this.#issue(slot, audienceOf(owner, slot.storages, load.context), load);
    slot.loads.set(ticket.audience, ticket);
    return load.run((loaded) => {
      try {
        slot.learn(load.context.keys());
        // The context has changed under the load, which is as much a reason for a scope as a miss is.
        if (!loaded && !load.fitsCaller()) this.#noteContextMiss(slot);
        if (!loaded || !this.#isValid(ticket)) return undefined;
        this.#givesPromises = loaded.isPromise;
        if (renewed) this.#store.remove(renewed);
        const terms = this.reader.termsFor(loaded.value, lookup.call.target, lookup.call.args);
        if (terms) this.#keep(slot, audienceOf(owner, slot.storages, load.context), loaded, terms);
      } finally {
        this.#store.release(ticket);
      }
    });
  }

  put({ call, targetClass, key, args }: Put, write: (finish: FinishWrite) => unknown): unknown {
    const { reader } = this;
    const audience = this.#audienceOfPut(ownerOf(call.target, reader.scopeOf(call.target), targetClass));
    const ticket = this.#issue(this.#slotFor(key), audience);
    const keep = (value: unknown, wasPromise: boolean): void => {
      const answer = Answer.of(value, reader);
      const terms = answer && reader.termsFor(value, call.target, args);
      if (!terms) return;
      const slot = this.#slotFor(key);
      slot.hasPut = true;
      // A method that is not `async` may still give promises. Until it has run, the writer's result is the only hint.
      const isPromise = reader.method.isAsync || (this.#givesPromises ?? wasPromise);
      this.#keep(slot, audience, { answer, isPromise }, terms);
    };
    return write((result, evict) => {
      const isValid = this.#isValid(ticket);
      this.#store.release(ticket);
      const pending = evict();
      if (result && isValid)
        runAside(
          () => keep(result.value, result.wasPromise),
          'CGLIB_CACHE_STORE',
          `Keeping the result of ${String(call.method)}`,
        );
      return pending;
    });
  }

  /** Nothing tells which storages the method would read, so a result that was put goes only to the very same context. */
  #audienceOfPut(owner: Audience): Audience {
    if (this.reader.scope) return owner;
    const storages = usedStorages();
    return audienceOf(`put ${owner} ${storages.map(idOf).join()}`, storages);
  }

  #keep(slot: Slot, audience: Audience, { answer, isPromise }: Omit<Loaded, 'value'>, terms: Terms): void {
    const { freshUntil, staleUntil, tags } = terms;
    this.#store.add({
      slot,
      audience,
      name: this.reader.settings.name,
      answer,
      isPromise,
      freshUntil,
      staleUntil,
      tags,
      id: -1,
      usedAt: -1,
    });
  }

  #issue(slot: Slot, audience: Audience, load?: Load): Ticket {
    const ticket = { slot, tagEvictions: this.#tagEvictions, load, audience };
    this.#store.issue(ticket);
    return ticket;
  }

  #isValid(ticket: Ticket): boolean {
    return ticket.tagEvictions === this.#tagEvictions && this.#store.isValid(ticket);
  }

  evict({ keys, tags }: Eviction): void {
    if (tags?.length && this.reader.settings.tags) this.#tagEvictions++;
    for (const key of keys ?? (tags ? [] : this.#slots.keys())) {
      const slot = this.#slots.get(key);
      this.#slots.delete(key);
      for (const entry of slot?.entries.values() ?? []) this.#store.remove(entry);
    }
  }

  #noteContextMiss({ storages }: Slot): void {
    if (storages.length === 0) return;
    this.#contextMisses += storages.some((storage) => isObject(storage.getStore())) ? WEIGHT_OF_OBJECT : 1;
    if (this.#contextMisses < MISSES_BEFORE_WARNING) return;
    this.reader.warnOnce(
      'CGLIB_CACHE_CONTEXT',
      'reads an AsyncLocalStorage that holds something else for each caller, or more than can be compared, so its ' +
        'cache misses every time. Say who may share answers, with a scope on cached() or @Cacheable: ' +
        "() => tenant.getStore().id, or () => 'all'.",
    );
  }
}

function isFresh({ freshUntil }: Entry): boolean {
  return freshUntil === Infinity || Date.now() < freshUntil;
}

/** A method that was detached from its object may have no `this`. */
function ownerOf(target: unknown, scope: Key | undefined, targetClass?: AnyClass): Audience {
  if (scope === undefined) return isObject(target) ? idOf(target) : 0;
  return `${idOf(targetClass ?? classOfTarget(target))} ${textOfKey(scope)}`;
}

/** A storage that has no label in `labels` counts with what it holds for the running code. */
function audienceOf(owner: Audience, storages: readonly Storage[], labels?: ReadonlyMap<Storage, string>): Audience {
  let audience = owner;
  for (let at = 0; at < storages.length; at++) {
    audience = `${audience} ${labels?.get(storages[at]) ?? contextLabelOf(storages[at])}`;
  }
  return audience;
}

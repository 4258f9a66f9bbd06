// The answers of one method, in a store that several processes share. versions.ts explains the protocol.
import { LRUCache } from 'lru-cache';
import type { Invocation } from '../../../aop/index.js';
import type { AnyClass } from '../../../index.js';
import { CglibError } from '../../../support/error.js';
import { classLabel } from '../../../support/labels.js';
import { warnOfFailure } from '../../side-work.js';
import type { FinishWrite, MethodCache, Pending, Put } from '../backend.js';
import { idOf } from '../context.js';
import { holdArguments } from '../held-arguments.js';
import { hashOf, textOfKey, type Key } from '../keys.js';
import { Load, renewAside } from '../running-load.js';
import { Lookup } from '../lookup.js';
import { classOfTarget, type Reader, type Terms } from '../reader.js';
import { Answer } from '../values/answer.js';
import { parseEntry, textOfEntry, type StoredEntry, type Versions } from './entry.js';
import { deserialise, serialise, type Serialised } from './serialise.js';
import type { StoreClient } from './store-client.js';
import { TAG_EVICTIONS, TAG_STORE, keyVersion, putVersion, tagVersion } from './versions.js';

/** What a cache needs of its backend. */
export interface Stores {
  client(name: string): StoreClient;
  /** Which method and class each label stands for in this process. */
  readonly methodsByLabel: Map<string, string>;
}

/** Where an answer is kept, and the versions that all answers of its key depend on. */
interface Place {
  readonly client: StoreClient;
  readonly entryKey: string;
  readonly versionKeys: readonly [name: string, key: string];
}

/** The versions as they were before the method ran. */
interface Basis {
  readonly versions: Versions;
  readonly tagVersions: Versions;
}

interface Kept {
  readonly terms: Terms;
  readonly serialised: Serialised;
}

/** An entry ends with its versions, which are never renewed. So they last this many times as long as an entry. */
const VERSION_LIFETIMES = 10;
const MINUTE = 60_000;
const MAX_JOINABLE_LOADS = 10_000;

export class SharedCache implements MethodCache {
  readonly reader: Reader;
  readonly #name: string;
  readonly #stores: Stores;
  /** By entry and versions, so that a call which follows an eviction in any process joins no load from before it. */
  readonly #loads = new Map<string, Load>();
  readonly #audiences = new LRUCache<string, string>({ max: 256 });
  /** Hashing a key costs a tenth of a hit. */
  readonly #keyVersions = new LRUCache<Key, string>({ max: 1000 });
  #longestLifetime: number;

  constructor(reader: Reader, stores: Stores) {
    const { name, ttl, stale = 0 } = reader.settings;
    this.reader = reader;
    this.#name = name!;
    this.#stores = stores;
    this.#longestLifetime = (typeof ttl === 'number' ? ttl : 60 * MINUTE) + stale;
  }

  answer(call: Invocation): Promise<unknown> {
    const { reader } = this;
    const lookup = new Lookup(reader, call, reader.keyOf(call.target, call.args), reader.scopeOf(call.target));
    lookup.defer();
    const place = this.#placeOf(classOfTarget(call.target), lookup.scope!, lookup.key, reader.variantOf(call.args));
    return this.#lookUp(lookup, place);
  }

  async #lookUp(lookup: Lookup, place: Place): Promise<unknown> {
    const { counts } = this.reader.common;
    const found = await place.client.read([...place.versionKeys, place.entryKey]);
    const entry = found && parseEntry(place.entryKey, found[2]);
    const hit = entry && (await this.#isCurrent(entry, place, found)) && this.#valueOf(entry);
    if (hit) {
      counts.hits++;
      if (Date.now() >= entry.freshUntil) renewAside(this.reader, () => this.#renew(lookup, place, found));
      return hit.value;
    }
    const basis = found && (await this.#basisOf(place, found));
    const running = basis && this.#loads.get(loadKeyOf(place, basis));
    if (running?.admits(lookup)) return running.share(lookup, () => this.#lookUp(lookup, place));
    counts.misses++;
    return basis ? this.#load(lookup, place, basis) : this.#run(new Load(lookup), lookup, () => undefined);
  }

  async #renew(lookup: Lookup, place: Place, found: readonly unknown[]): Promise<void> {
    const basis = await this.#basisOf(place, found);
    if (basis && !this.#loads.get(loadKeyOf(place, basis))?.isPromising()) await this.#load(lookup, place, basis);
  }

  #isCurrent(
    entry: StoredEntry,
    { client, versionKeys }: Place,
    found: readonly unknown[],
  ): boolean | Promise<boolean> {
    const { versions, tagVersions } = entry;
    if (Date.now() >= entry.staleUntil || versionKeys.some((_, at) => versions[at][1] !== found[at])) return false;
    // Only an entry that was put, or has tags, needs another round trip.
    const others = versions.slice(versionKeys.length);
    return others.length + tagVersions.length === 0 || this.#stillHolds(client, { versions: others, tagVersions });
  }

  async #stillHolds(client: StoreClient, { versions, tagVersions }: Basis): Promise<boolean> {
    const checks = await Promise.all([
      versions.length === 0 || areCurrent(client, versions),
      tagVersions.length === 0 || areCurrent(this.#stores.client(TAG_STORE), tagVersions),
    ]);
    return !checks.includes(false);
  }

  /** Another release of the program may have written what this one cannot revive, and that is a miss. */
  #valueOf(entry: StoredEntry): { readonly value: unknown } | undefined {
    try {
      return { value: deserialise(entry, this.reader) };
    } catch {
      return undefined;
    }
  }

  async #basisOf({ client, versionKeys }: Place, found?: readonly unknown[]): Promise<Basis | undefined> {
    const tags = this.reader.settings.tags && this.#stores.client(TAG_STORE);
    const [versions, tagVersions] = await Promise.all([
      this.#versionsIn(client, [...versionKeys], found),
      tags ? this.#versionsIn(tags, [tags.rootVersion, TAG_EVICTIONS]) : [],
    ]);
    return versions && tagVersions && { versions, tagVersions };
  }

  async #versionsIn(client: StoreClient, keys: string[], found?: readonly unknown[]): Promise<Versions | undefined> {
    const values = await client.versions(keys, this.#versionTtl(), found);
    return values && keys.map((key, at) => [key, values[at]] as const);
  }

  #versionTtl(): number {
    return Math.min(Math.max(MINUTE, this.#longestLifetime * VERSION_LIFETIMES), Number.MAX_SAFE_INTEGER);
  }

  #load(lookup: Lookup, place: Place, basis: Basis): unknown {
    const loads = this.#loads;
    const key = loadKeyOf(place, basis);
    const load = new Load(lookup);
    const forget = (): undefined => void (loads.get(key) === load && loads.delete(key));
    loads.set(key, load);
    // A load may never end.
    if (loads.size > MAX_JOINABLE_LOADS) loads.delete(loads.keys().next().value!);
    // Until the entry is written, calls that miss it get the answer from the load.
    return this.#run(load, lookup, (kept) => (kept ? this.#write(place, basis, kept).finally(forget) : forget()));
  }

  /** Calls that wait for the load get what they would have got from the store. */
  #run(load: Load, { call }: Lookup, onEnd: (kept: Kept | undefined) => Pending): unknown {
    let kept: Kept | undefined;
    const build = (): unknown => deserialise(kept!.serialised, this.reader);
    return load.run(
      (loaded) => onEnd(loaded && kept),
      (value) => {
        kept = this.#keep(value, call.target, call.args);
        return kept ? new Answer({ shape: { build }, values: [] }) : Answer.of(value, this.reader);
      },
    );
  }

  #keep(value: unknown, target: unknown, args: readonly unknown[]): Kept | undefined {
    const terms = this.reader.termsFor(value, target, args);
    return terms && { terms, serialised: serialise(value, this.reader) };
  }

  async #write({ client, entryKey }: Place, basis: Basis, { terms, serialised }: Kept): Promise<void> {
    const { freshUntil, staleUntil, tags } = terms;
    this.#longestLifetime = Math.max(this.#longestLifetime, staleUntil - Date.now());
    let tagVersions: Versions | undefined = [];
    if (tags.length > 0) {
      const tagClient = this.#stores.client(TAG_STORE);
      const keys = tags.flatMap((tag) => [tagVersion(undefined, tag), tagVersion(this.#name, tag)]);
      tagVersions = await this.#versionsIn(tagClient, [...new Set([tagClient.rootVersion, ...keys])]);
    }
    if (!tagVersions || !(await this.#stillHolds(client, basis))) return;
    const entry = { ...serialised, freshUntil, staleUntil, versions: basis.versions, tagVersions };
    await client.write(entryKey, textOfEntry(entryKey, entry), Math.max(staleUntil - Date.now(), 1));
  }

  put(put: Put, write: (finish?: FinishWrite) => unknown): unknown {
    // Only an async method can wait for the store before it runs.
    return put.call.method.isAsync ? this.#put(put, write) : write();
  }

  async #put({ call, targetClass, key, args }: Put, write: (finish?: FinishWrite) => unknown): Promise<unknown> {
    const { reader } = this;
    const place = this.#placeOf(targetClass, reader.scopeOf(call.target)!, key);
    const { client, versionKeys } = place;
    const putKey = putVersion(versionKeys[1]);
    const restoreArguments = holdArguments(call);
    const [before, own] = await Promise.all([this.#basisOf(place), client.create(putKey, this.#versionTtl())]);
    restoreArguments();
    if (!before || !own) return write();

    return write(async (result, evict) => {
      let kept: Kept | undefined;
      try {
        kept = result && this.#keep(result.value, call.target, args);
      } catch (error) {
        warnOfFailure('CGLIB_CACHE_STORE', `Keeping the result of ${String(call.method)}`, error);
      }
      if (!kept || !(await areCurrent(client, [[putKey, own]]))) return evict();
      await evict(putKey);
      const renewed = await this.#versionsIn(client, [versionKeys[1]]);
      const versions: Versions = [before.versions[0], ...(renewed ?? []), [putKey, own]];
      return renewed && this.#write(place, { ...before, versions }, kept);
    });
  }

  #placeOf(targetClass: AnyClass, scope: Key, key: Key, variant = ''): Place {
    const client = this.#stores.client(this.#name);
    let version = this.#keyVersions.get(key);
    if (version === undefined) this.#keyVersions.set(key, (version = keyVersion(this.#name, key)));
    const entryKey = `e${version.slice(1)}${this.#audienceOf(targetClass, textOfKey(scope))}${variant}`;
    return { client, entryKey, versionKeys: [client.rootVersion, version] };
  }

  /** Another process can know the method and the class only by their names. */
  #audienceOf(targetClass: AnyClass, scope: string): string {
    const known = `${idOf(targetClass)} ${scope}`;
    let audience = this.#audiences.get(known);
    if (audience !== undefined) return audience;
    const { method } = this.reader;
    const label = JSON.stringify([this.#name, classLabel(targetClass), String(method)]);
    const identity = `${idOf(this)} ${idOf(targetClass)}`;
    const { methodsByLabel } = this.#stores;
    if ((methodsByLabel.get(label) ?? identity) !== identity) {
      throw new CglibError(
        'INVALID_ADVICE',
        `Two different methods are called ${String(method)} and use the cache "${this.#name}", so a shared store ` +
          'cannot tell their answers apart. Give one of the classes or caches another name.',
      );
    }
    methodsByLabel.set(label, identity);
    this.#audiences.set(known, (audience = hashOf(label + JSON.stringify(scope))));
    return audience;
  }
}

function loadKeyOf({ entryKey }: Place, { versions, tagVersions }: Basis): string {
  return [entryKey, versions, tagVersions].join();
}

async function areCurrent(client: StoreClient, versions: Versions): Promise<boolean> {
  const found = await client.read(versions.map(([key]) => key));
  return found !== undefined && versions.every(([, value], at) => found[at] === value);
}

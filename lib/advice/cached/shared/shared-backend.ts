// The stores of one `cached({ store })`, one for each name.
import { CglibError } from '../../../support/error.js';
import { warnOfFailure } from '../../side-work.js';
import { allOf, type Backend, type Eviction, type MethodCache, type Pending } from '../backend.js';
import type { Reader } from '../reader.js';
import { SharedCache, type Stores } from './shared-cache.js';
import { StoreClient, type CacheStore } from './store-client.js';
import { TAG_EVICTIONS, TAG_STORE, keyVersion, nameVersion, putVersion, tagVersion } from './versions.js';

export class SharedBackend implements Backend, Stores {
  readonly size = 0;
  readonly methodsByLabel = new Map<string, string>();
  readonly #openStore: (name: string) => CacheStore;
  readonly #timeout: number;
  readonly #clients = new Map<string, StoreClient>();
  /** The names of the methods that it serves, and the store of tags if one of them has tags. */
  readonly #names = new Set<string>();
  #isClosed = false;

  constructor(openStore: (name: string) => CacheStore, timeout: number) {
    this.#openStore = openStore;
    this.#timeout = timeout;
  }

  cacheFor(reader: Reader): MethodCache {
    const { method, settings } = reader;
    const refusal = (need: string): CglibError =>
      new CglibError('INVALID_ADVICE', `cached() has a store, so ${String(method)} ${need}`);
    if (!method.isAsync || settings.name === undefined || settings.ttl === undefined) {
      throw refusal('must be async, and its @Cacheable needs a name and a ttl.');
    }
    if (settings.copy === false) throw refusal('always gives copies. Take copy: false off its @Cacheable.');
    if (reader.scope === undefined) {
      throw refusal(
        'needs a scope, because another process cannot tell objects or async contexts apart. Give one to cached() or ' +
          "to @Cacheable: () => tenant.getStore().id, or () => 'all' if every caller may get the same answer.",
      );
    }
    this.#names.add(settings.name);
    if (settings.tags) this.#names.add(TAG_STORE);
    return new SharedCache(reader, this);
  }

  client(name: string): StoreClient {
    let client = this.#clients.get(name);
    if (!client) this.#clients.set(name, (client = new StoreClient(name, this.#openStore(name), this.#timeout)));
    return client;
  }

  /** Its own advisor's evictions go to the store under any name, since the readers may all be in other processes. */
  evict({ name, keys, tags, spared }: Eviction, isOwn: boolean): Pending {
    if (!isOwn && (this.#isClosed || (name !== undefined && !this.#names.has(name)))) return undefined;
    const pending: Pending[] = [];
    if (tags?.length && (isOwn || this.#names.has(TAG_STORE))) {
      pending.push(this.#remove(TAG_STORE, [TAG_EVICTIONS, ...tags.map((tag) => tagVersion(name, tag))]));
    }
    for (const each of name === undefined ? this.#names : [name]) {
      if (keys) {
        const versions = keys.map((key) => keyVersion(each, key)).flatMap((version) => [version, putVersion(version)]);
        pending.push(
          this.#remove(
            each,
            versions.filter((version) => version !== spared),
          ),
        );
      } else if (!tags) pending.push(this.#remove(each, [nameVersion(each)]));
    }
    return allOf(pending);
  }

  async #remove(name: string, versions: readonly string[]): Promise<void> {
    try {
      await this.client(name).remove(versions);
    } catch (error) {
      warnOfFailure('CGLIB_CACHE_EVICTION', `Opening the store of the cache "${name}"`, error);
    }
    // A call that ends during a shutdown still evicts, and must not leave its connection open.
    if (this.#isClosed) await this.close();
  }

  close(): Pending {
    this.#isClosed = true;
    const clients = [...this.#clients.values()];
    this.#clients.clear();
    return allOf(clients.map((client) => client.close()));
  }
}

// Talks to one store. Nothing here fails or waits longer than the timeout, whatever the store does.
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { wrongValue } from '../../../support/checks.js';
import { isFunction, isObject } from '../../../support/values.js';
import { warnOfFailure } from '../../side-work.js';
import { TAG_EVICTIONS, nameVersion } from './versions.js';

/** The part of Keyv that `cached` uses. */
export interface CacheStore {
  /** Gives the text that was set, or `undefined`. */
  get(key: string): PromiseLike<unknown>;
  /** Gives the texts of several keys, in one round trip. */
  getMany?(keys: string[]): PromiseLike<readonly unknown[]>;
  /** Keeps the text for `ttl` milliseconds, or with no limit. */
  set(key: string, text: string, ttl?: number): PromiseLike<unknown>;
  /** Removes one key. */
  delete(key: string): PromiseLike<unknown>;
  /** Called by the advisor's `close()`. */
  disconnect?(): PromiseLike<unknown>;
  /** By default Keyv does not reject when its server fails. It emits `'error'`. */
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

/** How long a store that has timed out is left alone, and how often a failed eviction is tried again. */
const PAUSE = 1000;
/** Past this many evictions that have not arrived, one eviction of the whole name takes their place. */
const MAX_UNCONFIRMED = 10_000;

export class StoreClient {
  /** Every entry that involves this store depends on this version. */
  readonly rootVersion: string;
  readonly #name: string;
  readonly #store: CacheStore;
  readonly #timeout: number;
  readonly #creating = new Map<string, Promise<string | undefined>>();
  /** The versions whose removal the store has not confirmed, each with the request that last asked for it. */
  readonly #unconfirmed = new Map<string, object>();
  #lastEmitted: { readonly error: Error } | undefined;
  #isFailing = false;
  #pausedUntil = 0;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #isClosed = false;

  constructor(name: string, store: CacheStore, timeout: number) {
    if (!isObject(store) || !(['get', 'set', 'delete'] as const).every((key) => isFunction(store[key]))) {
      throw wrongValue(`What the store option of cached() gives for "${name}"`, 'a Keyv', store);
    }
    this.rootVersion = nameVersion(name);
    this.#name = name;
    this.#store = store;
    this.#timeout = timeout;
    store.on?.('error', (error) => {
      this.#lastEmitted = { error: error as Error };
      this.#warn(error);
    });
  }

  /** Gives nothing if the store cannot be reached, or may still hold one of these keys although it was evicted. */
  read(keys: string[]): Promise<readonly unknown[] | undefined> | undefined {
    const unconfirmed = this.#unconfirmed;
    if (unconfirmed.size > 0 && [this.rootVersion, ...keys].some((key) => unconfirmed.has(key))) return undefined;
    const store = this.#store;
    return this.#attempt(() => store.getMany?.(keys) ?? Promise.all(keys.map(async (key) => store.get(key))));
  }

  /** Says whether the store has confirmed it. */
  async write(key: string, text: string, ttl: number | undefined): Promise<boolean> {
    return (await this.#attempt(async () => (await this.#store.set(key, text, ttl)) !== false)) ?? false;
  }

  /** Gives the value of each version, and first makes those that are missing. `found` is what was just read of them. */
  async versions(keys: string[], ttl: number, found?: readonly unknown[]): Promise<string[] | undefined> {
    const values = found ?? (await this.read(keys));
    if (values === undefined) return undefined;
    const versions = await Promise.all(
      keys.map(async (key, at) => (typeof values[at] === 'string' ? values[at] : this.#createOnce(key, ttl))),
    );
    return versions.every((version) => version !== undefined) ? versions : undefined;
  }

  /** A value is never written twice, because that could bring back what an eviction has removed. */
  async create(key: string, ttl: number): Promise<string | undefined> {
    const version = bytesToHex(randomBytes(12));
    return (await this.write(key, version, key === this.rootVersion ? undefined : ttl)) ? version : undefined;
  }

  #createOnce(key: string, ttl: number): Promise<string | undefined> {
    let version = this.#creating.get(key);
    if (!version) this.#creating.set(key, (version = this.create(key, ttl).finally(() => this.#creating.delete(key))));
    return version;
  }

  /**
   * A failure is a warning and no rejection: the method has done its work, and a retry would do it again. The removal
   * is repeated until it arrives.
   */
  async remove(keys: readonly string[]): Promise<void> {
    const isTooMuch = this.#unconfirmed.size + keys.length > MAX_UNCONFIRMED;
    if (isTooMuch) this.#unconfirmed.clear();
    try {
      await this.#delete(isTooMuch ? [this.rootVersion] : keys);
    } catch (error) {
      warnOfFailure('CGLIB_CACHE_EVICTION', `Evicting from the cache "${this.#name}"`, error);
      this.#retryLater();
    }
  }

  async #delete(keys: readonly string[]): Promise<void> {
    const request = {};
    for (const key of keys) this.#unconfirmed.set(key, request);
    await this.#send(async () => {
      // versions.ts tells why this one goes first.
      if (keys.includes(TAG_EVICTIONS)) await this.#store.delete(TAG_EVICTIONS);
      await Promise.all(keys.map(async (key) => key === TAG_EVICTIONS || this.#store.delete(key)));
    });
    for (const key of keys) if (this.#unconfirmed.get(key) === request) this.#unconfirmed.delete(key);
  }

  #retryLater(): void {
    if (this.#retry !== undefined || this.#isClosed) return;
    this.#retry = setTimeout(() => void this.#retryNow(), PAUSE);
    (this.#retry as { unref?(): void }).unref?.();
  }

  /** One key goes ahead, so that commands do not pile up in the client of a server that is down. */
  async #retryNow(): Promise<void> {
    try {
      const [first] = this.#unconfirmed.keys();
      if (first !== undefined) await this.#send(() => this.#store.delete(first));
      await this.#delete([...this.#unconfirmed.keys()]);
    } catch {
      // The first failure has been reported.
    }
    this.#retry = undefined;
    if (this.#unconfirmed.size > 0) this.#retryLater();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#retry);
    if (this.#unconfirmed.size > 0) await this.remove([...this.#unconfirmed.keys()]);
    // Stores may share a connection, which only the first of them can close.
    await this.#send(async () => this.#store.disconnect?.()).catch(() => {});
  }

  #attempt<Result>(command: () => PromiseLike<Result>): Promise<Result | undefined> | undefined {
    if (this.#pausedUntil !== 0) {
      if (Date.now() < this.#pausedUntil) return undefined;
      // One command finds out whether the store is back. More would pile up in its client.
      this.#pausedUntil = Date.now() + this.#timeout;
    }
    return this.#send(command).catch((error: unknown) => void this.#warn(error));
  }

  /** Rejects after the timeout, and also if the store has emitted an error meanwhile. */
  #send<Result>(command: () => PromiseLike<Result>): Promise<Result> {
    const emittedBefore = this.#lastEmitted;
    return new Promise((resolve, reject) => {
      const reply = Promise.resolve(command());
      const timer = setTimeout(() => {
        this.#pausedUntil = Date.now() + PAUSE;
        reject(new Error(`The store gave no answer within ${this.#timeout} ms.`));
      }, this.#timeout);
      reply.then(
        (result) => {
          clearTimeout(timer);
          if (this.#lastEmitted !== emittedBefore) return reject(this.#lastEmitted!.error);
          this.#pausedUntil = 0;
          // Keyv hides the failure of a single read, so finding nothing is no sign that the store is back.
          if (!Array.isArray(result) || result.some(Boolean)) this.#isFailing = false;
          resolve(result);
        },
        (error: Error) => {
          clearTimeout(timer);
          reject(error);
        },
      );
    });
  }

  /** Once for each outage. */
  #warn(error: unknown): void {
    if (!this.#isFailing) warnOfFailure('CGLIB_CACHE_STORE', `The store of the cache "${this.#name}"`, error);
    this.#isFailing = true;
  }
}

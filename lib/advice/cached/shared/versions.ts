// How evictions work in a store that has only get, set and delete.
//
// A version is a random value under a key of the store. There is one for each name, each cache key and each tag. A load
// reads its versions before the method runs, and its entry counts only while they are the same. An eviction deletes a
// version, and so reaches every scope, and every load that is still running in any process. A version that is lost, as
// when the server restarts, only causes a miss.
//
// Tags are known only after the load. So an eviction by tags first deletes TAG_EVICTIONS, and then the versions of its
// tags. A load reads TAG_EVICTIONS before it starts and again after it has read those of its tags, and stores nothing if
// it differs.
import { hashOf, textOfKey, type Key } from '../keys.js';

/** The name under which the `store` option is asked for the store of all tags, which may span names. */
export const TAG_STORE = 'cglib-ts.tags';

export const TAG_EVICTIONS = 'tag-evictions';

export function nameVersion(name: string): string {
  return `n${hashOf(JSON.stringify(name))}`;
}

export function keyVersion(name: string, key: Key): string {
  return `k${hashOf(JSON.stringify([name, textOfKey(key)]))}`;
}

/**
 * A `@CachePut` makes this version anew before its method runs, and its entry depends on it. Any other write of the
 * key that ends later replaces or deletes it, whichever of the two reaches the store first.
 */
export function putVersion(keyVersion: string): string {
  return `p${keyVersion.slice(1)}`;
}

/** With no name, it is the version of the tag under all names. */
export function tagVersion(name: string | undefined, tag: Key): string {
  return `t${hashOf(JSON.stringify([name, textOfKey(tag)]))}`;
}

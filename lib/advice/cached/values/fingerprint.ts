// Notices that an object has changed.
import { ownKeysOf } from '../../../support/values.js';
import { isEsProxy } from '../../es-proxy.js';
import { shownStateOf } from './hidden-state.js';
import { isData, isImmutableBuiltIn, kindOf } from './kinds.js';

/** All that can be seen of an object and of what it holds, at one moment. */
export class Fingerprint {
  /** False if a change could go unnoticed, because there is more than `limit` or some of it is hidden. */
  isComplete = true;
  readonly #root: object;
  readonly #limit: number;
  readonly #tokens: unknown[] = [];

  /** `limit` is how many names and values it records, nearest first. */
  constructor(root: object, limit = Infinity) {
    this.#root = root;
    this.#limit = limit;
    const objects = new Set([root]);
    for (const object of objects) {
      for (const token of this.#contentsOf(object)) {
        if (this.#tokens.push(token) > limit) {
          this.isComplete = false;
          return;
        }
        if (isData(token)) objects.add(token);
      }
    }
  }

  hasChanged(): boolean {
    const tokens = new Fingerprint(this.#root, this.#limit).#tokens;
    return tokens.length !== this.#tokens.length || tokens.some((token, at) => !Object.is(token, this.#tokens[at]));
  }

  *#contentsOf(value: object): Iterable<unknown> {
    const kind = kindOf(value);
    if (ArrayBuffer.isView(value)) return yield* new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    if (kind === 'bytes') return yield* new Uint8Array(value as ArrayBuffer);
    if (kind === 'opaque' && isImmutableBuiltIn(value)) return;
    const shown = kind === 'opaque' ? shownStateOf(value) : [];
    if (shown === undefined || isEsProxy(value)) this.isComplete = false;
    else if (kind === 'opaque') yield* shown;
    else if (kind === 'date') yield (value as Date).getTime();
    else if (kind === 'textual') yield (value as URL).toString();
    else if (kind === 'map' || kind === 'set') for (const entry of (value as Set<unknown>).entries()) yield* entry;

    const keys = ownKeysOf(value);
    yield keys.length;
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key);
      if (descriptor?.get) this.isComplete = false;
      yield key;
      yield descriptor?.value;
    }
  }
}

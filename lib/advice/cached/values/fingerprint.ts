// Notices that an object has changed, where it cannot be copied.
import type { AnyFunction } from '../../../support/types.js';
import { isFunction, ownKeysOf, parentOf } from '../../../support/values.js';
import { hiddenStateOf } from './hidden-state.js';
import { isData, kindOf } from './kinds.js';

/** A getter may make a new object each time, which has such a getter too. */
const MAX_NESTED_READERS = 4;

/** All that can be seen of an object and of what it holds, at one moment. */
export class Fingerprint {
  readonly #root: object;
  readonly #limit: number;
  readonly #tokens: unknown[];
  /** An object that can change in a way which does not show, and the field in which. */
  readonly blindSpot: BlindSpot | undefined;

  /** With a `limit`, it looks into that many objects, nearest first, and into no buffers. */
  constructor(root: object, limit = Infinity) {
    this.#root = root;
    this.#limit = limit;
    const { tokens, blindSpot } = new Walk(root, limit);
    this.#tokens = tokens;
    this.blindSpot = blindSpot;
  }

  hasChanged(): boolean {
    const { tokens } = new Walk(this.#root, this.#limit);
    return tokens.length !== this.#tokens.length || tokens.some((token, at) => !Object.is(token, this.#tokens[at]));
  }
}

interface BlindSpot {
  readonly holder: object;
  readonly field: string;
}

interface Collection {
  forEach(visit: (value: unknown, key: unknown) => void): void;
}

class Walk {
  readonly tokens: unknown[] = [];
  blindSpot: BlindSpot | undefined;
  /** For each object, how many readers lie on the way to it. */
  readonly #depths = new Map<object, number>();
  readonly #limit: number;

  constructor(root: object, limit: number) {
    this.#limit = limit;
    this.#depths.set(root, 0);
    for (const [value, depth] of this.#depths) this.#visit(value, depth);
  }

  #add(value: unknown, depth: number): void {
    // What a reader gives may be new each time, so only its contents count.
    this.tokens.push(depth > 0 && (isData(value) || isFunction(value)) ? parentOf(value) : value);
    if (isData(value) && this.#depths.size < this.#limit && !this.#depths.has(value)) this.#depths.set(value, depth);
  }

  #visit(value: object, depth: number): void {
    if (ArrayBuffer.isView(value)) return this.#addBytes(value.buffer, value.byteOffset, value.byteLength);
    const kind = kindOf(value);
    if (kind === 'bytes') return this.#addBytes(value as ArrayBuffer);
    const tag = kind === 'opaque' ? Object.prototype.toString.call(value) : '';
    // On Node 20, a promise's properties hold the async context in which it was made.
    if (tag === '[object Promise]') return;
    if (kind === 'date' || tag === '[object Date]') this.tokens.push(Date.prototype.getTime.call(value));

    const keys = ownKeysOf(value);
    this.tokens.push(keys.length);
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key);
      this.tokens.push(key);
      if (descriptor?.get && descriptor.enumerable) this.#read(descriptor.get as AnyFunction, value, depth);
      else this.#add(descriptor?.value, depth);
    }

    if (kind === 'map' || kind === 'set') this.#addItems(value as Collection, depth);
    else if (kind === 'opaque') this.#addHiddenState(value, depth);
  }

  #addHiddenState(value: object, depth: number): void {
    const { readers, unseenField } = hiddenStateOf(parentOf(value)!);
    for (const reader of readers) this.#read(reader, value, depth);
    if (Symbol.iterator in value && isFunction((value as Partial<Collection>).forEach)) {
      this.#read(() => this.#addItems(value as unknown as Collection, depth + 1), value, depth);
    } else if (unseenField) {
      this.blindSpot ??= { holder: value, field: unseenField };
    }
  }

  #addItems(collection: Collection, depth: number): void {
    collection.forEach((item, key) => {
      this.#add(key, depth);
      this.#add(item, depth);
    });
  }

  #read(reader: AnyFunction, holder: object, depth: number): void {
    if (depth === MAX_NESTED_READERS) return;
    try {
      const value: unknown = Reflect.apply(reader, holder, []);
      // Nobody else has this promise, so its rejection would end the process.
      if (value instanceof Promise) value.catch(() => {});
      this.#add(value, depth + 1);
    } catch {
      this.tokens.push(Error);
    }
  }

  #addBytes(buffer: ArrayBufferLike, offset = 0, length = buffer.byteLength): void {
    if (this.#limit === Infinity && length > 0) this.tokens.push(new Uint8Array(buffer, offset, length).join());
  }
}

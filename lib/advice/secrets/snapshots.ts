// Bounded copies of a call's values, without their secrets. Making one reads only descriptors, so none of the program's
// code runs. A snapshot holds primitives, arrays, plain objects, dates, maps, sets and errors. Text in brackets stands for
// all else.
import {
  NativeDate,
  NativeError,
  NativeMap,
  NativeSet,
  create,
  defineProperty,
  exec,
  firstEntries,
  getOwnPropertyDescriptor,
  getTime,
  isArray,
  keys,
  maps,
  sets,
  slice,
  textOf,
  weakMaps,
} from '../../support/primordials.js';
import { isFunction, nameOf, ownValue } from '../../support/values.js';
import { builtInText, classOfObject, isProxy } from './object-kinds.js';
import { MAX_NAME, type SecretNames } from './secret-names.js';
import { MORE, REDACTED, cut, hideInText } from './text.js';

const MAX_DEPTH = 5;
/** Of one array, object, map or set. */
const MAX_ENTRIES = 30;
/** Of one argument or result, at all depths together. */
const MAX_VALUES = 300;
const MAX_TEXT = 300;
const MAX_STACK = 3000;
/** Of the secrets that one call remembers. A shorter one would turn up in other texts by chance. */
const MAX_KNOWN = 16;
const SHORTEST_KNOWN = 4;

const IS_NAME = /^[\w.-]+$/;
const IS_SETTER = /^#?set(?![a-z])/;

const classNames = /* @__PURE__ */ new WeakMap<object, string>();

/** The class of the object that `snapshot` was made from, unless that was a plain object. */
export function classNameOf(snapshot: object): string | undefined {
  return weakMaps.get(classNames, snapshot);
}

/** The function whose call is copied. */
export interface Signature {
  /** Without its class. A setter's is `set` and the property's name, with a space between them. */
  readonly name: string;
  /**
   * The name of each parameter: `'...name'` for a rest parameter, `''` for an object pattern, and the text of an array
   * pattern. `undefined` if they cannot be known. Then any argument may be a password, so no string among them is shown.
   */
  readonly parameters: readonly string[] | undefined;
}

type Snapshot = Record<string, unknown>;

/** Copies the values of one call. A secret that it has met by name is also hidden in the later texts of that call. */
export class CallSnapshots {
  readonly #names: SecretNames;
  readonly #signature: Signature;
  readonly #showsStrings: boolean;
  readonly #known: string[] = [];
  readonly #ancestors: (object | undefined)[] = [];
  #depth = 0;
  #valuesLeft = 0;

  /** Without `showsStrings`, a string is shown as its length. The texts of an error and a URL's address still show. */
  constructor(names: SecretNames, signature: Signature, showsStrings = true) {
    this.#names = names;
    this.#signature = signature;
    this.#showsStrings = showsStrings;
  }

  ofArguments(args: ArrayLike<unknown>): unknown[] {
    const snapshots: unknown[] = [];
    for (let index = 0; index < args.length; index++) {
      const value = args[index];
      const isSecret = this.#isSecretParameter(index) || (index > 0 && this.#namesSecret(args[index - 1], value));
      if (isSecret) snapshots[index] = this.#hide(value);
      else if (typeof value === 'string' && !this.#signature.parameters) snapshots[index] = lengthOf(value);
      else snapshots[index] = this.#ofRoot(value);
    }
    return snapshots;
  }

  /** The string that a function such as `createToken` gives is a secret. */
  ofResult(value: unknown): unknown {
    return typeof value === 'string' && this.#names.isSecret(this.#signature.name) ? REDACTED : this.#ofRoot(value);
  }

  ofError(error: unknown): unknown {
    return this.#ofRoot(error);
  }

  ofText(text: string, maxLength = MAX_TEXT): string {
    return hideInText(text, this.#names, maxLength, this.#known);
  }

  #isSecretParameter(index: number): boolean {
    const { name, parameters } = this.#signature;
    if (parameters && parameters.length > 0) {
      const last = parameters[parameters.length - 1];
      const parameter = index < parameters.length ? parameters[index] : last[0] === '.' ? last : '';
      if (this.#names.isSecret(parameter)) return true;
    }
    // `setPassword(value)`
    return index === 0 && parameters?.length === 1 && this.#names.isSecret(name) && exec(IS_SETTER, name) !== null;
  }

  /** For a name and a value that stand side by side, as in `setHeader('Authorization', value)` and in raw headers. */
  #namesSecret(name: unknown, value: unknown): boolean {
    if (typeof name !== 'string' || typeof value !== 'string' || name.length > MAX_NAME) return false;
    return exec(IS_NAME, name) !== null && this.#names.isSecret(name) && !this.#isKnown(name);
  }

  #isKnown(text: string): boolean {
    for (let index = 0; index < this.#known.length; index++) if (this.#known[index] === text) return true;
    return false;
  }

  #hide(value: unknown): string {
    const known = this.#known;
    const isTelling = typeof value === 'string' && value.length >= SHORTEST_KNOWN;
    if (isTelling && known.length < MAX_KNOWN && !this.#isKnown(value)) known[known.length] = value;
    return REDACTED;
  }

  #ofRoot(value: unknown): unknown {
    this.#valuesLeft = MAX_VALUES;
    return this.#of(value);
  }

  #of(value: unknown): unknown {
    this.#valuesLeft--;
    if (typeof value === 'string') return this.#showsStrings ? this.ofText(value) : lengthOf(value);
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
    if (isProxy(value)) return '[Proxy]';
    const ancestors = this.#ancestors;
    for (let depth = 0; depth < this.#depth; depth++) if (ancestors[depth] === value) return '[Circular]';
    ancestors[this.#depth++] = value;
    try {
      return this.#ofObject(value);
    } catch {
      // Such as a module whose exports are not initialised.
      return '[unreadable]';
    } finally {
      ancestors[--this.#depth] = undefined;
    }
  }

  #ofObject(value: object): unknown {
    if (isFunction(value)) return `[Function ${cut(nameOf(value), MAX_NAME) || '(anonymous)'}]`;
    const { name, kind } = classOfObject(value);
    if (kind === 'Date' && accepts(getTime, value)) return new NativeDate(getTime(value));
    const address = kind === 'URL' ? builtInText(value, 'href') : undefined;
    if (address !== undefined) return this.ofText(address);
    if (this.#depth > MAX_DEPTH || kind === 'opaque') return `[${name}]`;
    if (isArray(value)) return this.#ofArray(value);
    if (kind === 'Map' && accepts(maps.size, value)) return this.#ofMap(value);
    if (kind === 'Set' && accepts(sets.size, value)) return this.#ofSet(value);
    if (kind === 'Error') return this.#ofError(value, name);
    const snapshot = this.#addProperties({}, value, keys(value));
    if (name !== 'Object') weakMaps.set(classNames, snapshot, name);
    return snapshot;
  }

  #ofArray(array: unknown[]): unknown[] {
    const snapshot: unknown[] = [];
    let previous: unknown;
    while (snapshot.length < array.length && this.#hasRoom(snapshot.length)) {
      const descriptor = getOwnPropertyDescriptor(array, snapshot.length);
      const value: unknown = descriptor?.value;
      snapshot[snapshot.length] = this.#namesSecret(previous, value) ? this.#hide(value) : this.#ofProperty(descriptor);
      previous = value;
    }
    if (snapshot.length < array.length) snapshot[snapshot.length] = `${MORE} ${array.length - snapshot.length} more`;
    return snapshot;
  }

  #ofMap(map: object): Map<unknown, unknown> {
    const snapshot = new NativeMap<unknown, unknown>();
    const entries = firstEntries(map, true, MAX_ENTRIES);
    let count = 0;
    for (; count < entries.length && this.#hasRoom(count); count++) {
      const { 0: key, 1: value } = entries[count];
      const isSecret = typeof key === 'string' && this.#names.isSecret(key);
      const shownKey = this.#of(key);
      const distinctKey = maps.has(snapshot, shownKey) ? numbered(shownKey, count) : shownKey;
      maps.set(snapshot, distinctKey, isSecret ? this.#hide(value) : this.#of(value));
    }
    if (count < maps.size(map)) maps.set(snapshot, MORE, 'more');
    return snapshot;
  }

  #ofSet(set: object): Set<unknown> {
    const snapshot = new NativeSet<unknown>();
    const entries = firstEntries(set, false, MAX_ENTRIES);
    let count = 0;
    for (; count < entries.length && this.#hasRoom(count); count++) {
      const shown = this.#of(entries[count][0]);
      sets.add(snapshot, sets.has(snapshot, shown) ? numbered(shown, count) : shown);
    }
    if (count < sets.size(set)) sets.add(snapshot, `${MORE} more`);
    return snapshot;
  }

  /** Its properties are all enumerable, so that a logger that writes JSON keeps the message. */
  #ofError(error: object, className: string): object {
    const name = builtInText(error, 'name');
    const message = builtInText(error, 'message');
    // Many subclasses of Error set no name of their own.
    const shownName = name === undefined || name === 'Error' ? className : this.ofText(name, MAX_NAME);
    const snapshot = create(NativeError.prototype) as Snapshot;
    define(snapshot, 'name', shownName);
    define(snapshot, 'message', REDACTED);
    // The properties come first, because they may name a secret that the message repeats.
    this.#addProperties(snapshot, error, otherKeysOf(error));
    const code = ownValue(error, 'code');
    if (typeof code === 'string' && !this.#names.isSecret('code')) snapshot.code = this.ofText(code, MAX_NAME);
    if (this.#names.isSecret('message')) return snapshot;
    snapshot.message = this.ofText(message ?? '');
    // The engine writes the stack when it is first read, and would run the getters of `name` and `message` for that.
    const canReadStack = name !== undefined && message !== undefined && !this.#names.isSecret('stack');
    const stack = canReadStack ? builtInText(error, 'stack') : undefined;
    if (stack === undefined) return snapshot;
    const shownStack = this.ofText(stack, MAX_STACK);
    const isUnnamed = name === 'Error' && exec(/^Error\b/, shownStack);
    return define(snapshot, 'stack', isUnnamed ? shownName + slice(shownStack, name.length) : shownStack);
  }

  #addProperties(snapshot: Snapshot, source: object, names: readonly string[]): Snapshot {
    for (let count = 0; count < names.length; count++) {
      if (!this.#hasRoom(count)) return define(snapshot, MORE, `${names.length - count} more`);
      const name = names[count];
      const kind = this.#names.kindOf(name);
      const descriptor = getOwnPropertyDescriptor(source, name);
      const isSecret = kind === 'secret' || (name === 'value' && this.#isSecretEntry(source, descriptor?.value));
      const value = isSecret ? this.#hide(descriptor?.value) : this.#ofProperty(descriptor);
      if (kind === 'ordinary') snapshot[name] = value;
      else define(snapshot, hideInText(name, this.#names, MAX_TEXT), value);
    }
    return snapshot;
  }

  /** Such as `{ name: 'Authorization', value }`. */
  #isSecretEntry(entry: object, value: unknown): boolean {
    return this.#namesSecret(ownValue(entry, 'name') ?? ownValue(entry, 'key'), value);
  }

  #ofProperty(descriptor: PropertyDescriptor | undefined): unknown {
    if (!descriptor?.get) return this.#of(descriptor?.value);
    this.#valuesLeft--;
    return '[Getter]';
  }

  #hasRoom(count: number): boolean {
    return count < MAX_ENTRIES && this.#valuesLeft > 0;
  }
}

function lengthOf(text: string): string {
  return `[string of ${text.length}]`;
}

/** Two keys that look alike once they are hidden must still be two entries. */
function numbered(shown: unknown, index: number): string {
  return `${textOf(shown)} (${index + 1})`;
}

function otherKeysOf(error: object): string[] {
  const own = keys(error);
  const others: string[] = [];
  for (let index = 0; index < own.length; index++) {
    if (!exec(/^(?:name|message|stack)$/, own[index])) others[others.length] = own[index];
  }
  if (getOwnPropertyDescriptor(error, 'cause')?.enumerable === false) others[others.length] = 'cause';
  if (getOwnPropertyDescriptor(error, 'errors')?.enumerable === false) others[others.length] = 'errors';
  return others;
}

/** A built-in method throws on an object that only has the name or the prototype of its class. */
function accepts(method: (self: object) => unknown, value: object): boolean {
  try {
    method(value);
    return true;
  } catch {
    return false;
  }
}

/** An assignment to `__proto__` would change the snapshot's prototype. */
function define(snapshot: Snapshot, key: string, value: unknown): Snapshot {
  return defineProperty(snapshot, key, { value, writable: true, enumerable: true, configurable: true });
}

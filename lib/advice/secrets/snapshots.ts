// Bounded copies of a call's values, without their secrets. Making one reads only descriptors, so none of the program's
// code runs. A snapshot holds primitives, arrays, plain objects, dates, maps, sets and errors. Text in brackets stands for
// all else.
import { isFunction, isObject, nameOf, ownValue } from '../../support/values.js';
import { isEsProxy } from '../es-proxy.js';
import { builtInText, classOfObject } from './object-kinds.js';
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
const SCHEME = /^(?:Bearer|Basic) /;
const IS_SETTER = /^#?set(?![a-z])/;
/** A function with such a verb before a secret's name is given that secret, as `hashPassword(plain)` is. */
const TAKES_SECRET = /^#?(?:hash|verify|compare|check|validate|change|update|decode|encrypt|revoke)(?![a-z])/;
/** Where an entry says what its `value` is. Headers use the first two, and the errors of validators the others. */
const ENTRY_NAMES = ['name', 'key', 'field', 'property', 'path', 'param'];

const classNames = /* @__PURE__ */ new WeakMap<object, string>();
/** The secrets that an error's message repeats. It goes on to callers whose own arguments do not give them away. */
const secretsOfErrors = /* @__PURE__ */ new WeakMap<object, readonly string[]>();

/** The class of the object that `snapshot` was made from, unless that was a plain object. */
export function classNameOf(snapshot: object): string | undefined {
  return classNames.get(snapshot);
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
  readonly #known: string[] = [];
  readonly #ancestors: object[] = [];
  #showsStrings: boolean;
  #firstArgument: unknown;
  #valuesLeft = 0;
  #remembersSecrets = true;

  /** Without `showsStrings`, a string is shown as its length. The texts of an error and a URL's address still show. */
  constructor(names: SecretNames, signature: Signature, showsStrings = true) {
    this.#names = names;
    this.#signature = signature;
    this.#showsStrings = showsStrings;
  }

  ofArguments(args: ArrayLike<unknown>): unknown[] {
    const snapshots: unknown[] = [];
    this.#firstArgument = args[0];
    for (let index = 0; index < args.length; index++) {
      const value = args[index];
      this.#valuesLeft = MAX_VALUES;
      const isSecret =
        this.#isSecretParameter(index, value) || (index > 0 && this.#namesSecret(args[index - 1], value));
      if (isSecret) snapshots.push(this.#hide(value));
      else if (typeof value === 'string' && !this.#signature.parameters)
        snapshots.push(this.#hide(value, lengthOf(value)));
      else snapshots.push(this.#of(value));
    }
    return snapshots;
  }

  /** What a call such as `createToken()` or `get('DB_PASSWORD')` gives is a secret, or may hold one under any name. */
  ofResult(value: unknown): unknown {
    // Nothing comes after a result, and searching each of its rows for the secrets of all others would be slow.
    this.#remembersSecrets = false;
    const isNamed = this.#names.isSecret(this.#signature.name);
    if (!isNamed) return this.#namesSecret(this.#firstArgument, value) ? REDACTED : this.#ofRoot(value);
    const first = !isEsProxy(value) && Array.isArray(value) ? ownValue(value, '0') : value;
    if (typeof first === 'string' || typeof first === 'number') return REDACTED;
    this.#showsStrings = false;
    return this.#ofRoot(value);
  }

  ofError(error: unknown): unknown {
    return this.#ofRoot(error);
  }

  ofText(text: string, maxLength = MAX_TEXT): string {
    return hideInText(text, this.#names, maxLength, this.#known);
  }

  #isSecretParameter(index: number, value: unknown): boolean {
    const { name, parameters } = this.#signature;
    if (parameters && parameters.length > 0) {
      const last = parameters[parameters.length - 1];
      const parameter = index < parameters.length ? parameters[index] : last[0] === '.' ? last : '';
      if (this.#names.isSecret(parameter)) return true;
    }
    if (!parameters || !this.#names.isSecret(name)) return false;
    // `setPassword(value)`
    if (index === 0 && parameters.length === 1 && IS_SETTER.test(name)) return true;
    return typeof value === 'string' && TAKES_SECRET.test(name) && !parameters.some((it) => this.#names.isSecret(it));
  }

  /** For a name and a value that stand side by side, as in `setHeader('Authorization', value)` and in raw headers. */
  #namesSecret(name: unknown, value: unknown): boolean {
    if (typeof name !== 'string' || typeof value !== 'string' || name.length > MAX_NAME) return false;
    return IS_NAME.test(name) && this.#names.isSecret(name) && !this.#known.includes(name);
  }

  #hide(value: unknown, shown = REDACTED): string {
    if (!this.#remembersSecrets) return shown;
    if (typeof value === 'string') this.#remember(value);
    // An error may repeat a part of a secret, such as `credentials.password`.
    else if (isObject(value) && !isEsProxy(value)) this.#of(value);
    return shown;
  }

  #remember(text: string): void {
    const known = this.#known;
    const secret = text.replace(SCHEME, '');
    if (secret.length >= SHORTEST_KNOWN && known.length < MAX_KNOWN && !known.includes(secret)) known.push(secret);
  }

  #ofRoot(value: unknown): unknown {
    this.#valuesLeft = MAX_VALUES;
    return this.#of(value);
  }

  #of(value: unknown): unknown {
    this.#valuesLeft--;
    if (typeof value === 'string') return this.#showsStrings ? this.ofText(value) : lengthOf(value);
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
    if (isEsProxy(value)) return '[Proxy]';
    if (this.#ancestors.includes(value)) return '[Circular]';
    this.#ancestors.push(value);
    try {
      return this.#ofObject(value);
    } catch {
      // Such as a module whose exports are not initialised.
      return '[unreadable]';
    } finally {
      this.#ancestors.pop();
    }
  }

  #ofObject(value: object): unknown {
    if (isFunction(value)) return `[Function ${cut(nameOf(value), MAX_NAME) || '(anonymous)'}]`;
    const { name, kind } = classOfObject(value);
    if (kind === 'Date' && accepts(Date.prototype.getTime, value)) return new Date(Date.prototype.getTime.call(value));
    const address = kind === 'URL' ? builtInText(value, 'href') : undefined;
    if (address !== undefined) return this.ofText(address);
    if (this.#ancestors.length > MAX_DEPTH || kind === 'opaque') return `[${name}]`;
    if (Array.isArray(value)) return this.#ofArray(value);
    if (kind === 'Map' && accepts(Map.prototype.has, value)) return this.#ofMap(value);
    if (kind === 'Set' && accepts(Set.prototype.has, value)) return this.#ofSet(value);
    if (kind === 'Error') return this.#ofError(value, name);
    const snapshot = this.#addProperties({}, value, Object.keys(value));
    if (name !== 'Object') classNames.set(snapshot, name);
    return snapshot;
  }

  #ofArray(array: unknown[]): unknown[] {
    const snapshot: unknown[] = [];
    let previous: unknown;
    while (snapshot.length < array.length && this.#hasRoom(snapshot.length)) {
      const descriptor = Object.getOwnPropertyDescriptor(array, snapshot.length);
      const value: unknown = descriptor?.value;
      snapshot.push(this.#namesSecret(previous, value) ? this.#hide(value) : this.#ofProperty(descriptor));
      previous = value;
    }
    if (snapshot.length < array.length) snapshot.push(`${MORE} ${array.length - snapshot.length} more`);
    return snapshot;
  }

  #ofMap(map: object): Map<unknown, unknown> {
    const snapshot = new Map<unknown, unknown>();
    let count = 0;
    for (const [key, value] of Map.prototype.entries.call(map)) {
      if (!this.#hasRoom(count++)) return snapshot.set(MORE, 'more');
      const isSecret = typeof key === 'string' && this.#names.isSecret(key);
      snapshot.set(distinctIn(snapshot, this.#of(key)), isSecret ? this.#hide(value) : this.#of(value));
    }
    return snapshot;
  }

  #ofSet(set: object): Set<unknown> {
    const snapshot = new Set<unknown>();
    let count = 0;
    for (const value of Set.prototype.values.call(set)) {
      if (!this.#hasRoom(count++)) return snapshot.add(`${MORE} more`);
      snapshot.add(distinctIn(snapshot, this.#of(value)));
    }
    return snapshot;
  }

  /** Its properties are all enumerable, so that a logger that writes JSON keeps the message. */
  #ofError(error: object, className: string): object {
    const name = builtInText(error, 'name');
    const message = builtInText(error, 'message');
    for (const secret of secretsOfErrors.get(error) ?? []) this.#remember(secret);
    // Many subclasses of Error set no name of their own.
    const shownName = name === undefined || name === 'Error' ? className : this.ofText(name, MAX_NAME);
    const snapshot = Object.create(Error.prototype) as Snapshot;
    define(snapshot, 'name', shownName);
    define(snapshot, 'message', REDACTED);
    // The properties come first, because they may name a secret that the message repeats.
    this.#addProperties(snapshot, error, otherKeysOf(error));
    const repeated = this.#known.filter((secret) => message?.includes(secret));
    if (repeated.length > 0) secretsOfErrors.set(error, repeated);
    const code = ownValue(error, 'code');
    if (typeof code === 'string' && !this.#names.isSecret('code')) snapshot.code = this.ofText(code, MAX_NAME);
    if (this.#names.isSecret('message')) return snapshot;
    snapshot.message = this.ofText(message ?? '');
    // The engine writes the stack when it is first read, and would run the getters of `name` and `message` for that.
    const canReadStack = name !== undefined && message !== undefined && !this.#names.isSecret('stack');
    const stack = canReadStack ? builtInText(error, 'stack') : undefined;
    if (stack === undefined) return snapshot;
    const shownStack = this.ofText(stack, MAX_STACK);
    const isUnnamed = name === 'Error' && /^Error\b/.test(shownStack);
    return define(snapshot, 'stack', isUnnamed ? shownName + shownStack.slice(name.length) : shownStack);
  }

  #addProperties(snapshot: Snapshot, source: object, names: readonly string[]): Snapshot {
    for (let count = 0; count < names.length; count++) {
      if (!this.#hasRoom(count)) return define(snapshot, MORE, `${names.length - count} more`);
      const name = names[count];
      const kind = this.#names.kindOf(name);
      const descriptor = Object.getOwnPropertyDescriptor(source, name);
      const isSecret = kind.isSecret || (name === 'value' && this.#isSecretEntry(source, descriptor?.value));
      const value = isSecret ? this.#hide(descriptor?.value) : this.#ofProperty(descriptor);
      if (kind.isOrdinary) snapshot[name] = value;
      else define(snapshot, hideInText(name, this.#names, MAX_TEXT), value);
    }
    return snapshot;
  }

  /** Such as `{ name: 'Authorization', value }`, or an instance of a class `Password`. */
  #isSecretEntry(entry: object, value: unknown): boolean {
    return (
      ENTRY_NAMES.some((key) => this.#namesSecret(ownValue(entry, key), value)) ||
      this.#namesSecret(classOfObject(entry).name, value)
    );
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
function distinctIn(snapshot: Map<unknown, unknown> | Set<unknown>, key: unknown): unknown {
  return snapshot.has(key) ? `${String(key)} (${snapshot.size + 1})` : key;
}

function otherKeysOf(error: object): string[] {
  const keys = new Set([...Object.keys(error), ...['cause', 'errors'].filter((key) => Object.hasOwn(error, key))]);
  for (const key of ['name', 'message', 'stack']) keys.delete(key);
  return [...keys];
}

/** A built-in method throws on an object that only has the name or the prototype of its class. */
function accepts(method: (this: never, key: never) => unknown, value: object): boolean {
  try {
    Reflect.apply(method, value, []);
    return true;
  } catch {
    return false;
  }
}

/** An assignment to `__proto__` would change the snapshot's prototype. */
function define(snapshot: Snapshot, key: string, value: unknown): Snapshot {
  return Object.defineProperty(snapshot, key, { value, writable: true, enumerable: true, configurable: true });
}

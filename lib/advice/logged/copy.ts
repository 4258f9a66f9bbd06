// Bounded copies of arguments and results. Making one reads only descriptors, so none of the program's code runs.
import type * as Util from 'node:util';
import { nodeBuiltin } from '../../support/node-builtins.js';
import { classesOn, findDescriptor, isFunction, nameOf, ownValue, parentOf } from '../../support/values.js';

const MAX_DEPTH = 5;
/** Of one array, object, map or set. */
const MAX_ENTRIES = 30;
/** Of one copy, at all depths together. */
const MAX_VALUES = 300;
const MAX_TEXT = 300;
const MAX_STACK = 3000;

const REDACTED = '[redacted]';
/** Stands for the entries that were left out. */
export const MORE = '…';

const classNames = /* @__PURE__ */ new WeakMap<object, string>();
const isProxy = /* @__PURE__ */ (() => nodeBuiltin<typeof Util>('node:util')?.types?.isProxy)();

/** The class of the object that `copy` was made from, unless that was a plain object. */
export function classNameOf(copy: object): string | undefined {
  return classNames.get(copy);
}

/**
 * Gives a function that copies a value, and hides the properties and map entries that `redact` names, in any case.
 * A copy holds primitives, arrays, plain objects, dates, maps, sets and errors. Text in brackets stands for all else.
 */
export function copier(redact: readonly string[]): (value: unknown) => unknown {
  const hidden = new Set(redact.map((name) => name.toLowerCase()));
  return (value) => (typeof value === 'number' ? value : new Copy(hidden).of(value));
}

class Copy {
  readonly #hidden: ReadonlySet<string>;
  readonly #ancestors: object[] = [];
  #valuesLeft = MAX_VALUES;

  constructor(hidden: ReadonlySet<string>) {
    this.#hidden = hidden;
  }

  of(value: unknown): unknown {
    this.#valuesLeft--;
    if (typeof value === 'string') return cut(value, MAX_TEXT);
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
    // Even reading a descriptor would run an ES Proxy's traps.
    if (isProxy?.(value)) return '[Proxy]';
    if (this.#ancestors.includes(value)) return '[Circular]';
    this.#ancestors.push(value);
    try {
      return this.#ofObject(value);
    } catch {
      // Such as a module whose exports are not initialised, or an object that only inherits from Map.prototype.
      return '[unreadable]';
    } finally {
      this.#ancestors.pop();
    }
  }

  #ofObject(value: object): unknown {
    if (isFunction(value)) return `[Function ${cut(nameOf(value), MAX_TEXT) || '(anonymous)'}]`;
    for (let holder = parentOf(value); holder; holder = parentOf(holder)) if (isProxy?.(holder)) return '[Proxy]';
    // Built-in classes are told by name, because `instanceof` fails for those of another realm, as under Jest.
    const classes = classesOn(parentOf(value)).map(nameOf);
    const name = cut((classes[0] ?? '').replace(/\$\$.*/s, ''), MAX_TEXT) || 'Object';
    if (classes.includes('Date') && succeeds(() => Date.prototype.getTime.call(value))) {
      return new Date(Date.prototype.getTime.call(value));
    }
    if (this.#ancestors.length > MAX_DEPTH || isOpaque(value, classes)) return `[${name}]`;
    if (Array.isArray(value)) return this.#ofArray(value);
    if (classes.includes('Map') && succeeds(() => Map.prototype.has.call(value, 0))) return this.#ofMap(value);
    if (classes.includes('Set') && succeeds(() => Set.prototype.has.call(value, 0))) return this.#ofSet(value);
    const copy = classes.includes('Error') ? this.#ofError(value, name) : this.#addProperties({}, value);
    if (name !== 'Object') classNames.set(copy, name);
    return copy;
  }

  #ofArray(array: unknown[]): unknown[] {
    const copy: unknown[] = [];
    while (copy.length < array.length && this.#hasRoom(copy.length)) {
      copy.push(this.#ofDescriptor(Object.getOwnPropertyDescriptor(array, copy.length)));
    }
    if (copy.length < array.length) copy.push(`${MORE} ${array.length - copy.length} more`);
    return copy;
  }

  #ofMap(map: object): Map<unknown, unknown> {
    const copy = new Map<unknown, unknown>();
    let count = 0;
    for (const [key, value] of Map.prototype.entries.call(map)) {
      if (!this.#hasRoom(count++)) return copy.set(MORE, 'more');
      copy.set(this.of(key), this.#isHidden(key) ? REDACTED : this.of(value));
    }
    return copy;
  }

  #ofSet(set: object): Set<unknown> {
    const copy = new Set<unknown>();
    let count = 0;
    for (const value of Set.prototype.values.call(set)) {
      if (!this.#hasRoom(count++)) return copy.add(`${MORE} more`);
      copy.add(this.of(value));
    }
    return copy;
  }

  /** Its properties are all enumerable, so that a logger that writes JSON keeps the message. */
  #ofError(error: object, className: string): object {
    const copy = Object.create(Error.prototype) as Record<string, unknown>;
    const name = errorText(error, 'name');
    const message = errorText(error, 'message');
    copy.name = name === undefined || name === 'Error' ? className : cut(name, MAX_TEXT);
    copy.message = this.#isHidden('message') ? REDACTED : cut(message ?? '', MAX_TEXT);
    // The engine writes the stack when it is first read, and would run the getters of `name` and `message` for that.
    if (name !== undefined && message !== undefined && !this.#isHidden('message') && !this.#isHidden('stack')) {
      const stack = errorText(error, 'stack');
      if (stack !== undefined) copy.stack = cut(stack, MAX_STACK);
    }
    const keys = new Set([...Object.keys(error), ...['cause', 'errors'].filter((key) => Object.hasOwn(error, key))]);
    for (const key of ['name', 'message', 'stack']) keys.delete(key);
    return this.#addProperties(copy, error, [...keys]);
  }

  #addProperties(copy: object, source: object, keys: string[] = Object.keys(source)): object {
    for (const [count, key] of keys.entries()) {
      if (!this.#hasRoom(count)) return define(copy, MORE, `${keys.length - count} more`);
      const value = this.#isHidden(key) ? REDACTED : this.#ofDescriptor(Object.getOwnPropertyDescriptor(source, key));
      define(copy, cut(key, MAX_TEXT), value);
    }
    return copy;
  }

  #ofDescriptor(descriptor: PropertyDescriptor | undefined): unknown {
    return this.of(descriptor?.get ? '[Getter]' : descriptor?.value);
  }

  #hasRoom(count: number): boolean {
    return count < MAX_ENTRIES && this.#valuesLeft > 0;
  }

  #isHidden(key: unknown): boolean {
    return typeof key === 'string' && this.#hidden.has(key.toLowerCase());
  }
}

/** Bytes and promises have no properties worth showing. A stream, such as an HTTP request, holds raw headers. */
function isOpaque(value: object, classes: readonly string[]): boolean {
  const isStream = classes.includes('Stream') && isFunction(findDescriptor(value, 'pipe')?.value);
  return (
    isStream || ArrayBuffer.isView(value) || ['Promise', 'RegExp', 'String'].some((name) => classes.includes(name))
  );
}

/** Runs only the runtime's own getters: those of a DOMException, and that of `stack` in newer engines. */
function errorText(error: object, key: 'name' | 'message' | 'stack'): string | undefined {
  const descriptor = findDescriptor(error, key);
  const getter = descriptor?.get;
  const domPrototype = ownValue(globalThis.DOMException ?? Error, 'prototype') as object;
  const isBuiltIn = getter && getter === findDescriptor(key === 'stack' ? new Error() : domPrototype, key)?.get;
  const text: unknown = isBuiltIn ? getter.call(error) : descriptor?.value;
  return typeof text === 'string' ? text : undefined;
}

function succeeds(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

/** An assignment to `__proto__` would change the copy's prototype. */
function define(copy: object, key: string, value: unknown): object {
  return Object.defineProperty(copy, key, { value, writable: true, enumerable: true, configurable: true });
}

export function cut(text: string, length: number): string {
  return text.length > length ? text.slice(0, length) + MORE : text;
}

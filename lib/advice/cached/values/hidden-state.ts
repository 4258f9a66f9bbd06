// JavaScript cannot list an object's #private fields, or the WeakMaps that know it. The text of its class tells of them.
import type { AnyFunction } from '../../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isFunction,
  isNative,
  isRootPrototype,
  ownKeysOf,
  ownValue,
} from '../../../support/values.js';

/** A #private name, or a `this` that is handed to other code, which may file state under it. */
const MAY_HIDE_STATE = /\.#|(?<!Object\.assign\(|return )\bthis\b(?!\s*(?:\??\.|\[))\s*[,;)}\]\n]/;
/** Also as compilers write #private fields for older targets. */
const READS_HIDDEN_STATE = /\.#|\.get\(this\)|[pP]rivate\w*\(/;
const ONLY_RETURNS_FIELD = /^[\w$]+\(\)\s*\{\s*return this\.#[\w$]+;?\s*\}$/;
/** An assignment to a #private field or to a part of it, or a call that changes a collection in it. */
const CHANGES_FIELD =
  /(?:\+\+|--|delete )this\.(#[\w$]+)|\.(#[\w$]+)(?:\.[\w$]+|\[[^\]]*\])*(?:\s*(?:\+\+|--|(?:[-+*/%&|^?]{1,2})?=(?![=>]))|\.(?:push|pop|shift|unshift|splice|sort|reverse|fill|set\w*|add|delete|clear)\()/g;

/** What the class of an opaque object shows of its hidden state. */
export interface HiddenState {
  /** The getters and plain accessor methods that read it. Others are never called, since they may send a query. */
  readonly readers: readonly AnyFunction[];
  /** A #private field that a method changes, and that no reader shows. */
  readonly unseenField: string | undefined;
}

const textOf = (fn: unknown): string => (isFunction(fn) ? Function.prototype.toString.call(fn) : '');

const holdersOf = (prototype: object): object[] => chainOf(prototype).filter((holder) => !isRootPrototype(holder));

function membersOf(holder: object): { value?: unknown; get?: unknown; set?: unknown }[] {
  return ownKeysOf(holder).flatMap((key) =>
    key === 'constructor' ? [] : Object.getOwnPropertyDescriptor(holder, key)!,
  );
}

/** Whether an object with this prototype and a copy of the properties is as good as the original. */
export function keepsStateInProperties(prototype: object): boolean {
  return holdersOf(prototype).every((holder) => {
    const type = classOfPrototype(holder);
    if (type === undefined || isNative(type)) return false;
    // The instances of an enumeration are compared by identity.
    if (ownKeysOf(type).some((key) => Object.prototype.isPrototypeOf.call(holder, ownValue(type, key) as object))) {
      return false;
    }
    const functions = [type, ...membersOf(holder).flatMap(({ value, get, set }) => [value, get, set])];
    return !functions.some((fn) => MAY_HIDE_STATE.test(textOf(fn)));
  });
}

const known = new WeakMap<object, HiddenState>();

export function hiddenStateOf(prototype: object): HiddenState {
  let state = known.get(prototype);
  if (state === undefined) known.set(prototype, (state = findHiddenState(prototype)));
  return state;
}

function findHiddenState(prototype: object): HiddenState {
  const members = holdersOf(prototype).flatMap(membersOf);
  const readers = members.flatMap(({ value, get }) => {
    if (READS_HIDDEN_STATE.test(textOf(get))) return get as AnyFunction;
    return ONLY_RETURNS_FIELD.test(textOf(value)) ? (value as AnyFunction) : [];
  });
  const shown = new Set(readers.flatMap((reader) => textOf(reader).match(/#[\w$]+/g) ?? []));
  const changed = members
    .flatMap(({ value, set }) => [...textOf(value ?? set).matchAll(CHANGES_FIELD)])
    .map(([, prefixed, name]) => prefixed ?? name);
  return { readers, unseenField: changed.find((name) => !shown.has(name)) };
}

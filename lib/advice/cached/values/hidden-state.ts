// JavaScript cannot list an object's #private fields, or the WeakMaps that know it. The text of its class tells of them.
import { asWritten } from '../../../describe/provenance.js';
import type { AnyFunction } from '../../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isFunction,
  isNative,
  isRootPrototype,
  ownKeysOf,
  parentOf,
} from '../../../support/values.js';

/** State that is filed under the object, which is also how compilers write #private fields for older targets. */
const USES_WEAK_MAP =
  /\.(?:get|set|has)\((?:_?this\d*|self|that)\s*[,)]|\b_\w*[pP]rivate\w*\(|\(this\)\.[\w$]+\s*=(?!=)/;
/** A constructor's `this` as an argument. Calls that only define properties do not count. */
const HANDS_OUT_THIS =
  /(?<!(?:Object\.(?:assign|freeze|seal|defineProperties|setPrototypeOf)|_runInitializers|_esDecorate|_class_?[cC]all_?[cC]heck))[(,]\s*this\s*(?:\)|,(?!\s*["']))/;

const FIELD = /(?<=\.)#[\w$]+/g;
const ONLY_RETURNS_FIELD = /^(?:get )?[\w$]+\(\)\s*\{\s*return this\.(#[\w$]+);?\s*\}$/;
const WRITES_FIELD = /(?:\+\+|--)[\w$]+\.#|\.#[\w$]+\s*(?:\+\+|--|(?:[-+*/%&|^?]{1,2}|<<|>>>?)?=(?!=))/;
/** Uses that neither change a field's value nor let it out, whatever its type: comparing, reckoning and printing. */
const HARMLESS_USES = [
  /(?<!(?:\+\+|--)[\w$]+)\.#[\w$]+(?=\s*(?:[=!]==?|[<>]=?|[-+*/%])[\s\w$('"`])/g,
  /(?<=(?:==|\s[<>]=?|[^-+][-+*/%]|\$\{)\s*[\w$]+)\.#[\w$]+(?=\s*[;,)}])/g,
  /\.#[\w$]+\.(?:(?:length|size)(?=\s*[;,)}])|(?:has|includes|toFixed|toString)\()/g,
];

/** What the class of an object tells of the state that is not in its properties. */
export interface HiddenState {
  /**
   * With `'fixed'` and `'changing'`, the `readers` show all of it that could change, and only with `'changing'` does a
   * method assign to it. With `'unseen'`, it may change in a way that nothing shows.
   */
  readonly extent: 'none' | 'fixed' | 'changing' | 'unseen';
  /** The getters and methods that only return a #private field. Others are not called, since they may send a query. */
  readonly readers: readonly AnyFunction[];
  /** All getters that read hidden state. */
  readonly getters: readonly AnyFunction[];
}

/** What the weaver adds to a class keeps no state for its instances. */
const WOVEN_IN = /CGLIB\$weave\(this|\.#CGLIB\$/g;

const textOf = (fn: AnyFunction): string => Function.prototype.toString.call(fn).replace(WOVEN_IN, '');

function functionsOf(holder: object): AnyFunction[] {
  return ownKeysOf(holder).flatMap((key) => {
    const { value, get, set } = Object.getOwnPropertyDescriptor(holder, key) as Record<string, unknown>;
    return key === 'constructor' ? [] : [value, get, set].filter(isFunction).map(asWritten);
  });
}

const known = new WeakMap<object, HiddenState>();

export function hiddenStateOf(prototype: object): HiddenState {
  let state = known.get(prototype);
  if (state === undefined) known.set(prototype, (state = findHiddenState(prototype)));
  return state;
}

/** What the readers of an object give, or nothing if that is not all of its hidden state. */
export function shownStateOf(value: object): unknown[] | undefined {
  const { extent, readers } = hiddenStateOf(parentOf(value)!);
  try {
    return extent === 'unseen' ? undefined : readers.map((reader): unknown => Reflect.apply(reader, value, []));
  } catch {
    // A proxy has the prototype of a class, but none of its #private fields.
    return undefined;
  }
}

function findHiddenState(prototype: object): HiddenState {
  const holders = chainOf(prototype).filter((holder) => !isRootPrototype(holder));
  const types = holders.flatMap((holder) => classOfPrototype(holder) ?? []) as unknown as AnyFunction[];
  const members = holders.flatMap(functionsOf);
  const readers = members.filter((fn) => ONLY_RETURNS_FIELD.test(textOf(fn)));
  const getters = members.filter((fn) => /^get [^]*(?:\.#|\.get\(this\)|\b_\w*[pP]rivate\w*\()/.test(textOf(fn)));
  const isBuiltIn = [...types, ...members].some(isNative);
  const extent = isBuiltIn ? 'unseen' : extentOf(types, members, readers);
  return { extent, readers, getters };
}

function extentOf(types: AnyFunction[], members: AnyFunction[], readers: AnyFunction[]): HiddenState['extent'] {
  const methods = [...members, ...types.flatMap(functionsOf)].map(textOf);
  // What is left of a class without its public methods: its constructor, its fields and its #private methods.
  const rest = types.map((type) => methods.reduce((text, method) => text.replace(method, ''), textOf(type))).join('\n');
  const whole = [rest, ...methods].join('\n');
  if (USES_WEAK_MAP.test(whole) || HANDS_OUT_THIS.test(rest)) return 'unseen';
  if (!whole.includes('.#')) return 'none';

  // The constructor may do as it likes, unless it leaves functions behind that run later.
  const later = /#[\w$]+\(|=>|\bfunction\b/.test(rest) ? whole : methods.join('\n');
  const shown = readers.map((reader) => ONLY_RETURNS_FIELD.exec(textOf(reader))![1]);
  const used = HARMLESS_USES.reduce((text, use) => text.replace(use, ''), later).match(FIELD) ?? [];
  if (used.some((field) => !shown.includes(field))) return 'unseen';
  return WRITES_FIELD.test(later) ? 'changing' : 'fixed';
}

// Built-in functions as they were when the library loaded. Code that looks at a program's calls uses these, because the
// program may have patched or advised the built-ins, and would then see our calls or send us into an endless recursion.
// Such code also avoids `for…of`, spreading and destructuring of arrays, which all call the array iterator.

/** Turns a method into a function that takes its `this` as the first argument. */
export function uncurry<Self, Args extends unknown[], Result>(
  method: (this: Self, ...args: Args) => Result,
): (self: Self, ...args: Args) => Result {
  return Function.prototype.call.bind(method) as (self: Self, ...args: Args) => Result;
}

export const { create, defineProperty, getOwnPropertyDescriptor, keys } = Object;
export const { apply, getPrototypeOf } = Reflect;
export const { isArray } = Array;
export const { stringify } = JSON;
export const {
  Date: NativeDate,
  Error: NativeError,
  Map: NativeMap,
  RegExp: NativeRegExp,
  Set: NativeSet,
  String: textOf,
} = globalThis;

export const slice: (text: string, start: number, end?: number) => string = /* @__PURE__ */ uncurry(''.slice);
export const indexOf: (text: string, part: string, from?: number) => number = /* @__PURE__ */ uncurry(''.indexOf);
export const charCodeAt: (text: string, index: number) => number = /* @__PURE__ */ uncurry(''.charCodeAt);
export const toLowerCase: (text: string) => string = /* @__PURE__ */ uncurry(''.toLowerCase);
export const toFixed: (value: number, digits: number) => string = /* @__PURE__ */ uncurry((0).toFixed);

/** `test`, `replace` and their kin all look `exec` up on the expression, so only this one is safe. */
export const exec: (pattern: RegExp, text: string) => RegExpExecArray | null = /* @__PURE__ */ uncurry(/./.exec);

/** Runs a global or sticky expression from `index`. Its `lastIndex` is then the end of the match. */
export function execFrom(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return exec(pattern, text);
}

export const getTime: (date: object) => number = /* @__PURE__ */ uncurry(Date.prototype.getTime);
export const toISOString: (date: Date) => string = /* @__PURE__ */ uncurry(Date.prototype.toISOString);

/** A copy of a collection's methods and getters, each of which takes the collection as its first argument. */
function methodsOf<Methods>(prototype: object): Methods {
  const entries = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  return Object.fromEntries(entries.map(([name, { get, value }]) => [name, uncurry(get ?? value)])) as Methods;
}

interface KeyedMethods {
  get<Key, Value>(map: { get(key: Key): Value | undefined }, key: Key): Value | undefined;
  set<Key, Value>(map: { set(key: Key, value: Value): unknown }, key: Key, value: Value): void;
  has(collection: object, key: unknown): boolean;
}

interface CollectionMethods<Entry> {
  size(collection: object): number;
  clear(collection: object): void;
  entries(collection: object): Iterator<Entry>;
}

export const maps = /* @__PURE__ */ methodsOf<KeyedMethods & CollectionMethods<unknown[]>>(Map.prototype);
export const weakMaps = /* @__PURE__ */ methodsOf<KeyedMethods>(WeakMap.prototype);
export const sets = /* @__PURE__ */ methodsOf<
  Pick<KeyedMethods, 'has'> & CollectionMethods<unknown[]> & { add(set: Set<unknown>, value: unknown): void }
>(Set.prototype);

const nextOfMap = /* @__PURE__ */ (() => uncurry(new Map().entries().next))();
const nextOfSet = /* @__PURE__ */ (() => uncurry(new Set().entries().next))();

/** The first entries of a map or a set, of any realm. A set's entry has its value twice. */
export function firstEntries(collection: object, isMap: boolean, most = Infinity): unknown[][] {
  const iterator = (isMap ? maps : sets).entries(collection);
  const entries: unknown[][] = [];
  while (entries.length < most) {
    const step = (isMap ? nextOfMap : nextOfSet)(iterator);
    if (step.done) break;
    entries[entries.length] = step.value as unknown[];
  }
  return entries;
}

// The function that a woven module carries with it, so that it needs no import. It makes the records of protocol.ts.
import { REGISTRY_KEY } from '../protocol.js';

/** How many live classes of one name from one module the registry lists. */
const MOST_LISTED = 5000;

/** The methods of a record that woven code calls. A module carries only those that it uses. */
const HELPERS = {
  fields: `
    field(holder, name, value) {
      if (typeof value !== "function") return value;
      const result = this.onField === void 0 ? value : this.onField(holder, name, value);
      if (holder === type && result === value) this.plainStatics.push([name, value]);
      return result;
    },`,
  madeFields: `
    madeField(holder, name, value) {
      return typeof value !== "function" || this.onMadeField === void 0 ? value : this.onMadeField(holder, name, value);
    },`,
  computedFields: `
    note(value) {
      return this.noted = value;
    },
    computedField(holder, takesName) {
      const value = this.noted, name = value && Reflect.ownKeys(holder).find((own) => Object.getOwnPropertyDescriptor(holder, own).value === value);
      this.noted = void 0;
      if (typeof value !== "function" || name === void 0) return;
      if (takesName) Object.defineProperty(value, "name", { value: typeof name === "string" ? name : name.description === void 0 ? "" : "[" + name.description + "]" });
      Object.defineProperty(holder, name, { value: this.field(holder, name, value) });
    },`,
  initializers: `
    initializing(name, descriptor) {
      const record = this;
      if (!descriptor?.initializer) return descriptor;
      return { ...descriptor, initializer() { return record.field(this, name, descriptor.initializer.call(this)); } };
    },`,
  recursion: `
    either(advised, original) {
      return advised ?? original;
    },`,
  movedMethods: `
    move(name, isStatic, variable) {
      (this.moved ??= []).push([name, isStatic, variable]);
      for (const listener of registry.listeners) listener(this);
      return variable;
    },`,
  prologues: `
    diverts(place) {
      if (this.proceeding !== place) return true;
      this.proceeding = void 0;
      return false;
    },`,
  skippedFields: `
    discards(instance) {
      if (!this.diverts("New")) (this.kept ??= new global.WeakSet()).add(instance);
      return !this.kept?.has(instance);
    },`,
  functions: `
    hold(index, fn) {
      const entry = this.functions[index];
      if (entry[0] === "default" && !entry[5]) Object.defineProperty(fn, "name", { value: "default" });
      if (entry[3]) {
        const kind = Object.getPrototypeOf(entry[2] ? async function* () {} : function* () {});
        Object.setPrototypeOf(fn, kind).prototype = Object.create(kind.prototype);
      }
      return entry[4] = fn;
    },
    generator(index, body) {
      const [name, , , , fn] = this.functions[index];
      body.prototype = fn.prototype;
      return Object.defineProperty(body, "name", { value: name });
    },
    arrowArguments(named, rest) {
      while (rest.length === 0 && named.length > 0 && named.at(-1) === void 0) named.pop();
      return [...named, ...rest];
    },`,
};

/** A group of a record's methods. */
export type Helper = keyof typeof HELPERS;

/**
 * Finds the global object in a module that may declare a variable named `globalThis`. The last resort puts a getter on
 * `Object.prototype` for a moment. The global object inherits it, so reading it as a variable gives that object.
 */
const FIND_GLOBAL = `(() => {
    const Object = {}.constructor;
    for (const read of [() => globalThis, () => self]) {
      try {
        if (read().globalThis === read() && read().Object === Object) return read();
      } catch {}
    }
    Object.defineProperty(Object.prototype, "CGLIB$global", { __proto__: null, get() { return this; }, configurable: true });
    try {
      return CGLIB$global.globalThis;
    } finally {
      delete Object.prototype.CGLIB$global;
    }
  })()`;

/**
 * The function that each woven class calls first. A module may have declared its own `Object` or `WeakRef`,
 * so globals are reached through the global object.
 *
 * - Renaming a class puts it in V8's slow dictionary mode. The empty loop over an object that inherits from it undoes that.
 * - An entry of `privates` ends with the member's function, or with the temporary public key that holds the function.
 * - A `WeakRef` keeps its target alive until the running job ends, so a loop that makes classes would fill the heap
 *   if all of them were listed. Classes are counted by their name and, to tell modules apart, the source's length.
 */
export function bootstrapSource(name: string, source: string, helpers: ReadonlySet<Helper>): string {
  return `
;function ${name}(type, privates, className, recordHolder, facts) {
  const global = ${source.includes('globalThis') ? FIND_GLOBAL : 'globalThis'};
  const { Object, Reflect, WeakRef } = global, key = ${JSON.stringify(REGISTRY_KEY)};
  let registry = global[key] ?? Reflect[key];
  if (!registry) {
    const property = { value: registry = { classes: [], sweepAt: 64, listeners: [] }, configurable: true };
    Reflect.defineProperty(global, key, property) || Reflect.defineProperty(Reflect, key, property);
  }
  const givenName = Object.getOwnPropertyDescriptor(type, "name")?.value;
  if (className !== null && typeof givenName === "string" && givenName !== className) {
    Object.defineProperty(type, "name", { value: className });
    for (const key in Object.create(type));
  }
  const record = Object.create({
    format: 3,
    apply: Reflect.apply,${[...helpers].map((helper) => HELPERS[helper]).join('')}
  });
  if (recordHolder) recordHolder.record = record;
  Object.assign(record, { type, plainStatics: [], origin: "${source.length} " + className }, facts);
  record.privates = privates.map(([name, kind, isStatic, place], index) => {
    const part = kind === "method" ? "value" : kind === "getter" ? "get" : "set";
    const original = typeof place === "function" ? place : Object.getOwnPropertyDescriptor(isStatic ? type : type.prototype, place)[part];
    if (part === "value" && original.name !== name) Object.defineProperty(original, "name", { value: name });
    return [name, kind, isStatic, record["private" + index] = original];
  });
  for (const [, , isStatic, place] of privates) if (typeof place === "string") delete (isStatic ? type : type.prototype)[place];
  record.functions?.forEach((entry, index) => entry[4] && record.hold(index, entry[4]));
  const count = ({ origin }) => (registry.counts ??= Object.create(null))[origin] = (registry.counts[origin] ?? 0) + 1;
  if (count(record) <= ${MOST_LISTED}) registry.classes.push(new WeakRef(record));
  else record.isUnlisted = true, registry.sweepAt--;
  if (registry.classes.length >= registry.sweepAt) {
    registry.counts = void 0;
    registry.classes = registry.classes.filter((reference) => reference.deref() && count(reference.deref()));
    registry.sweepAt = 64 + registry.classes.length * 2;
  }
  for (const listener of registry.listeners) listener(record);
  return record;
}
`;
}

// Tells what an object is without running any of the program's code. Built-in classes are known by name, because
// `instanceof` fails for those of another realm, as under Jest.
import type { AnyFunction } from '../../support/types.js';
import { classOfPrototype, findDescriptor, isFunction, isNative, nameOf, parentOf } from '../../support/values.js';
import { isEsProxy } from '../es-proxy.js';
import { MAX_NAME } from './secret-names.js';
import { cut } from './text.js';

/** An `'opaque'` object is shown only by the name of its class. */
export type ObjectKind = 'Object' | 'Date' | 'Map' | 'Set' | 'Error' | 'URL' | 'opaque';

export interface ObjectClass {
  readonly name: string;
  readonly kind: ObjectKind;
}

const COPIED = /^(?:Date|Map|Set|Error|URL)$/;
/** Bytes and promises have no properties worth showing. */
const OPAQUE = /^(?:Promise|RegExp|String|TypedArray|DataView)$/;

const PLAIN: ObjectClass = { name: 'Object', kind: 'Object' };
const PROXY: ObjectClass = { name: 'Proxy', kind: 'opaque' };

const classes = /* @__PURE__ */ new WeakMap<object, ObjectClass>();

const runtimeGetters = /* @__PURE__ */ (() => {
  const getterOf = (type: { prototype: object } | undefined, key: string): AnyFunction | undefined =>
    type && findDescriptor(type.prototype, key)?.get;
  const { DOMException, URL } = globalThis;
  return {
    name: getterOf(DOMException, 'name'),
    message: getterOf(DOMException, 'message'),
    href: getterOf(URL, 'href'),
  };
})();

export function classOfObject(value: object): ObjectClass {
  const prototype = parentOf(value);
  if (prototype === Object.prototype || prototype === null) return PLAIN;
  let known = classes.get(prototype);
  if (!known) classes.set(prototype, (known = readClass(prototype)));
  return known;
}

function readClass(prototype: object): ObjectClass {
  let name: string | undefined;
  let kind: ObjectKind = 'Object';
  for (let holder: object | null = prototype; holder; holder = parentOf(holder)) {
    if (isEsProxy(holder)) return PROXY;
    const type = classOfPrototype(holder);
    if (!type) continue;
    const each = nameOf(type);
    name ??= each;
    if (COPIED.test(each)) kind = each as ObjectKind;
    // A stream, such as an HTTP request, holds raw headers.
    else if (OPAQUE.test(each) || (each === 'Stream' && isFunction(findDescriptor(holder, 'pipe')?.value))) {
      kind = 'opaque';
    }
  }
  // A generated subclass has `$$` and more after its parent's name.
  return { name: cut((name ?? '').replace(/\$\$.*/s, ''), MAX_NAME) || 'Object', kind };
}

/** Reads a text of an error or a URL. The only getters that it runs are the runtime's own. */
export function builtInText(value: object, key: 'name' | 'message' | 'stack' | 'href'): string | undefined {
  const descriptor = findDescriptor(value, key);
  const getter = descriptor?.get;
  const isBuiltIn = getter && (key === 'stack' ? isEngines(getter) : getter === runtimeGetters[key]);
  const text: unknown = isBuiltIn ? Reflect.apply(getter, value, []) : descriptor?.value;
  return typeof text === 'string' ? text : undefined;
}

/** In newer engines `stack` is an accessor, of which each realm has its own. */
function isEngines(getter: AnyFunction): boolean {
  return !isEsProxy(getter) && isNative(getter) && !nameOf(getter).startsWith('bound ');
}

import type { AnyFunction } from '../../support/types.js';

/** `args` is an array of the program's realm, so read it by index: the program may have patched its methods. */
export type Wrapper = (original: AnyFunction, self: unknown, args: unknown[]) => unknown;

/** Replaces one of Node's functions, if this Node has it, by one with the same name, length and properties. */
export function wrap(holder: object, name: string, wrapper: Wrapper): void {
  const functions = holder as Record<string, AnyFunction | undefined>;
  const original = functions[name];
  if (original) functions[name] = new Proxy(original, { apply: wrapper });
}

export function afterEachCall(holder: object, name: string, listener: () => void): void {
  wrap(holder, name, (original, self, args) => {
    const result: unknown = Reflect.apply(original, self, args);
    listener();
    return result;
  });
}

export function beforeEachCall(holder: object, name: string, listener: (args: unknown[], self: unknown) => void): void {
  wrap(holder, name, (original, self, args) => {
    listener(args, self);
    return Reflect.apply(original, self, args);
  });
}

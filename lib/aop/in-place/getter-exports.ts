// Compilers turn an ES module's exports into getters. What callers mean by such a member is the function behind it.
import { chainOf, ownValue } from '../../support/values.js';

/** The value behind an export's getter, or `undefined` for any other property. */
export function readExport(holder: object, descriptor: PropertyDescriptor): unknown {
  if (!descriptor.get || descriptor.set || !descriptor.enumerable || !holdsExports(holder, descriptor)) return;
  try {
    return descriptor.get.call(holder);
  } catch {
    // In an import circle the binding may not exist yet.
    return undefined;
  }
}

/** Whether this is an ES module's namespace, or a bundler's likeness of one. */
export function isNamespace(holder: object): boolean {
  return ownValue(holder, Symbol.toStringTag) === 'Module';
}

function holdsExports(holder: object, getter: PropertyDescriptor): boolean {
  if (Object.hasOwn(holder, '__esModule') || isNamespace(holder)) return true;
  // A compiled `import * as` has no mark. It is a plain object with getters that, unlike a literal's, are permanent.
  return !getter.configurable && Object.isExtensible(holder) && chainOf(holder).length <= 2;
}

// Advice may pass on an ES Proxy around its invocation, a copy of it or an heir. Those lack its private fields, so
// what `proceed` cannot do without is kept under symbols.
import type { AnyClass } from '../../support/types.js';
import { findDescriptor, prototypeOfClass } from '../../support/values.js';
import { failDetached } from './failures.js';

/** By descriptor, because Vue and its kin wrap whatever is read from their proxies. */
export function carriedBy<Face extends object, Key extends keyof Face & symbol>(face: Face, key: Key): Face[Key] {
  return (findDescriptor(face, key)?.value as Face[Key] | undefined) ?? failDetached();
}

/** Keeps those symbols out of `console.log(invocation)`. */
export function logPublicFields(type: AnyClass): void {
  Object.defineProperty(prototypeOfClass(type), Symbol.for('nodejs.util.inspect.custom'), { value: publicFields });
}

function publicFields(this: object): object {
  return Object.fromEntries(Object.entries(this));
}

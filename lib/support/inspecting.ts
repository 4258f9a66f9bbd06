// Looking at a result without disturbing it. Only descriptors and prototypes are read: a plain read or an `in` would
// run getters, and would make a MobX or Vue reaction depend on the result.
import { isFunction, parentOf } from './values.js';

/** One level of nesting is allowed, so that advice still waits for the promises of calls that a trap makes. */
const MAX_NESTING = 2;
/** An ES Proxy can have a prototype chain that never ends. */
const MAX_PROTOTYPES = 100;

let nesting = 0;

/**
 * Asks `question` about a result that may be an ES Proxy. The answer is `false` if a trap throws, as those of a strict
 * mock or a revoked Immer draft do. It is also `false` deep inside other questions: a trap that calls an advised method,
 * which returns the ES Proxy again, would otherwise never finish.
 */
export function inspect<Value extends object>(value: Value, question: (value: Value) => boolean): boolean {
  if (nesting === MAX_NESTING) return false;
  nesting++;
  try {
    return question(value);
  } catch {
    return false;
  } finally {
    nesting--;
  }
}

/** The descriptor of a result's own or inherited property. Call it within `inspect`. */
export function findProperty(result: object, key: PropertyKey): PropertyDescriptor | undefined {
  let holder: object | null = result;
  for (let count = 0; holder !== null && count < MAX_PROTOTYPES; count++) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
    holder = parentOf(holder);
  }
  return undefined;
}

/** Call it within `inspect`. */
export function hasMethods(result: object, names: readonly string[]): boolean {
  return names.every((name) => isFunction(findProperty(result, name)?.value));
}

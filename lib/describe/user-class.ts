import { generatedClassOf } from './generated-classes.js';
import type { AnyClass } from '../support/types.js';
import { classOfPrototype, parentOf } from '../support/values.js';

/** From the superclasses that the library invents to the user's class that each stands for. */
const userClasses = new WeakMap<AnyClass, AnyClass>();

/** A superclass with the given prototype that runs no constructor, for proxies that have no state of their own. */
export function emptySuperclass(userClass: AnyClass, prototype: object): AnyClass {
  function Empty(): void {}
  Empty.prototype = prototype;
  const type = Empty as unknown as AnyClass;
  userClasses.set(type, userClass);
  return type;
}

/** The class under all generated layers. */
export function userClassOf(type: AnyClass): AnyClass {
  let current = type;
  for (let layer = generatedClassOf(current); layer; layer = generatedClassOf(current)) {
    current = userClasses.get(layer.superclass) ?? layer.superclass;
  }
  return current;
}

/** The nearest class that an object's prototype chain names. */
export function classOfInstance(instance: object): AnyClass {
  for (let prototype = parentOf(instance); prototype !== null; prototype = parentOf(prototype)) {
    const type = classOfPrototype(prototype);
    if (type) return type;
  }
  return Object;
}

import { isClassLike } from '../../describe/find-members.js';
import { checkLoader, type ClassLoader } from '../../load/class-loader.js';
import { checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import type { InstanceOf } from '../../support/types.js';
import { classOfPrototype, isDeclaredClass, isFunction, prototypeOfClass } from '../../support/values.js';
import type { Advisor } from '../advisors/advice.js';
import { checkAdvisors, type CheckedAdvisor } from '../advisors/advisors.js';
import { ADVISE_A_WRAPPER } from '../proxy/target-sources.js';
import { checkNoCoveredFields } from '../required/function-fields.js';
import { findProperties } from './find-properties.js';
import { Instrumentation } from './instrumentation.js';

const onClasses = new WeakMap<object, readonly CheckedAdvisor[]>();

/**
 * Puts advice on the members of a class, an object or a CommonJS module's exports, by changing the subject itself.
 * Existing instances follow, and calls on `this` are advised. Gives a function that takes the advice off.
 *
 * @example
 * ```ts
 * import { instrument } from 'cglib-ts/aop';
 *
 * class Cart {
 *   add(item: string) {}
 * }
 *
 * const cart = new Cart();
 * const remove = instrument(Cart, [{ advice: { before: (method) => console.log(`${method}`) } }]);
 * cart.add('tea'); // → Cart.add
 * remove();
 * ```
 */
export function instrument<Subject extends object>(
  subject: Subject,
  advisors: readonly Advisor<NoInfer<Subject | InstanceOf<Subject>>>[],
  loader?: ClassLoader,
): () => void {
  checkObject(subject, 'The first argument of instrument()', 'INVALID_TARGET');
  const checked = checkAdvisors(advisors);
  if (loader !== undefined) checkLoader(loader);
  const properties = findProperties(subject);
  if (properties.length === 0 && isFunction(subject) && !isDeclaredClass(subject)) {
    throw new CglibError(
      'INVALID_TARGET',
      `instrument() advises members, and ${valueLabel(subject)} has none. To advise calls of the function itself, ` +
        "instrument the object that holds it, or weave its module with reach: ['functions']. " +
        ADVISE_A_WRAPPER,
    );
  }
  if (isClassLike(subject)) checkNoCoveredFields(prototypeOfClass(subject), checked);
  else if (classOfPrototype(subject)) checkNoCoveredFields(subject, checked);
  const instrumentation = new Instrumentation(subject, loader);
  instrumentation.advise(properties, checked);
  if (!isClassLike(subject)) return instrumentation.remove.bind(instrumentation);
  const prototype = prototypeOfClass(subject);
  const listed = (): readonly CheckedAdvisor[] => advisorsOfInstrumentedClass(prototype);
  onClasses.set(prototype, [...listed(), ...checked]);
  return () => {
    instrumentation.remove();
    onClasses.set(
      prototype,
      listed().filter((advisor) => !checked.includes(advisor)),
    );
  };
}

/** All that are in force on the class of this prototype, also those that have matched nothing. */
export function advisorsOfInstrumentedClass(prototype: object): readonly CheckedAdvisor[] {
  return onClasses.get(prototype) ?? [];
}

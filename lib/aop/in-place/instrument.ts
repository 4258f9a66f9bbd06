import { checkLoader, type ClassLoader } from '../../load/class-loader.js';
import { checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import type { InstanceOf } from '../../support/types.js';
import { isDeclaredClass, isFunction } from '../../support/values.js';
import type { Advisor } from '../advisors/advice.js';
import { checkAdvisors } from '../advisors/advisors.js';
import { findProperties } from './find-properties.js';
import { Instrumentation } from './instrumentation.js';

/**
 * Puts advice on the members of a class, an object or a CommonJS module's exports, by changing the subject itself.
 * Existing instances follow, and calls on `this` are advised. Gives a function that takes the advice off.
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
        "instrument the object that holds it, or weave its module with reach: ['functions'].",
    );
  }
  const instrumentation = new Instrumentation(subject, loader);
  instrumentation.advise(properties, checked);
  return instrumentation.remove.bind(instrumentation);
}

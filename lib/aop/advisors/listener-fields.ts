// A field that the constructor has subscribed must keep its function. With a stand-in there, `off(this.onTick)` would
// miss the listener, and the emitter would still call the original without advice.
import { isListener } from '../../describe/listeners.js';
import { withFacts, type Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import { warn } from '../../support/warning.js';
import { settle } from '../pointcut/pointcut.js';
import { requirementsOf } from '../required/requirements.js';
import type { CheckedAdvisor } from './advisors.js';

/** By class, the names that a warning has been given for. */
const warned = new WeakMap<object, Set<Method['name']>>();

/**
 * Whether the instance's own function has to stay as it is, though the `matched` advisors select it. That is an error
 * if they ask for this very field, and a warning if they only take it in with the rest.
 */
export function keepsListener(instance: object, field: Method, matched: readonly CheckedAdvisor[]): boolean {
  if (!isListener(instance, field.name)) return false;
  if (matched.length === 0) return true;
  const message =
    `${memberLabel(field)} cannot take advice, because the constructor has subscribed it as a listener. Let the ` +
    'listener call a method and advise that, or weave the class, or leave the field out of the pointcut.';
  if (namesField(matched, field) || requirementsOf(field).length > 0) throw new CglibError('CANNOT_REPLACE', message);
  const names = warned.get(field.declaringClass) ?? new Set();
  if (!names.has(field.name)) warn('CGLIB_LISTENER', message);
  warned.set(field.declaringClass, names.add(field.name));
  return true;
}

/** A pointcut names a field, by its name or an annotation, if it would not match the same field under another name. */
export function namesField(matched: readonly CheckedAdvisor[], field: Method): boolean {
  const renamed = withFacts(field, { name: typeof field.name === 'string' ? `${field.name}\0` : Symbol() });
  return matched.some(({ pointcut }) => !settle(pointcut.selects(renamed), renamed));
}

// Function-valued fields live on the instance, where no override reaches, so each is wrapped after construction.
import type { CallbackBinder, HotCompiler, LoadedMember } from '../plan/plan.js';
import type { Routes } from '../plan/plan-members.js';
import { namePart } from '../plan/safe-names.js';
import { codeOf, standInFor } from '../calls/stand-in.js';
import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { memberLabel } from '../support/labels.js';
import { isListener } from '../describe/listeners.js';
import type { InstanceMembers } from '../describe/instance-members.js';
import { traitsOf, withFacts, type Method } from '../describe/method.js';
import { ignoresThis, isBound, markReplacement, overriddenBy } from '../describe/provenance.js';
import type { AnyFunction, MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, isReplaceable, nameOf, ownValue, parentOf } from '../support/values.js';

/**
 * `this.m = this.m.bind(this)` already leads to the override, and wrapping it would intercept each call twice. A bound
 * function inherits from what its target inherits from, which tells it from `Base.prototype.m.bind(this)`.
 */
export function isBoundOverride(instance: object, name: MemberKey, fn: AnyFunction): boolean {
  const inherited: unknown = findDescriptor(parentOf(instance), name)?.value;
  if (!isFunction(inherited) || !overriddenBy(inherited) || parentOf(fn) !== parentOf(inherited)) return false;
  // Bun leaves out a name that came from a computed key, as that of an override does.
  return isBound(fn) && ['', nameOf(inherited)].includes(nameOf(fn).replace(/^(bound )+/, ''));
}

/** A field is routed before any instance has a function in it. So it is routed once for each sort of function. */
export function fieldVariants(field: Method): Method[] {
  return [false, true].flatMap((isGenerator) =>
    [false, true].map((isAsync) => withFacts(field, { isAsync, isGenerator })),
  );
}

/** Gives the function that wraps the fields of a new instance. `fields` has all variants of each. */
export function fieldWrapper(
  fields: readonly Method[],
  routes: Routes,
  members: InstanceMembers,
  compiler: HotCompiler,
): (instance: object, binder: CallbackBinder) => void {
  return (instance, classBinder) => {
    // All are checked first, so that a bad name leaves no field wrapped.
    const originals = fields.map((method, index) => functionOf(instance, method, routes[index] !== undefined));
    // Whatever `this` a field is called with, its callbacks are those of the instance that it was made for.
    const binder = { callbacksOf: () => classBinder.callbacksOf(instance) };
    fields.forEach((method, index) => {
      const route = routes[index];
      const original = originals[index];
      if (!route || !original || isBoundOverride(instance, method.name, original)) return;
      const member = {
        method: members.describe(method.name, 'field', original),
        superName: `CGLIB$${namePart(method.name)}$${index}`,
        parent: instance,
        binder,
        compiler,
      };
      const linked = (fn: AnyFunction): AnyFunction => {
        const override = route.link({ ...member, methodProxy: undefined } as LoadedMember<never>, fn);
        return ignoresThis(original) ? override.bind(instance) : override;
      };
      const standIn = standInFor(original, { ...codeOf(linked(original)), redirect: linked }, true);
      markReplacement(standIn, { method: undefined, original });
      Object.defineProperty(instance, method.name, { value: standIn });
    });
  };
}

/** The field's function, if it is of this variant. */
function functionOf(instance: object, field: Method, isRouted: boolean): AnyFunction | undefined {
  const value = ownValue(instance, field.name);
  if (!isFunction(value)) {
    const subject = `${memberLabel(field)} is named in setFields(), so after construction it`;
    throw wrongValue(subject, "a field of the instance's own that holds a function", value, 'INVALID_FIELD');
  }
  const { isAsync, isGenerator } = traitsOf(value);
  if (isAsync !== field.isAsync || isGenerator !== field.isGenerator) return undefined;
  if (isRouted && !isReplaceable(instance, field.name)) failReadOnly(field);
  if (isRouted && !isBoundOverride(instance, field.name, value) && isListener(instance, field.name)) {
    throw new CglibError(
      'INVALID_FIELD',
      `${memberLabel(field)} cannot be wrapped, because the constructor has subscribed it as a listener. Leave it out, ` +
        'and let the listener call a method.',
    );
  }
  return value;
}

export function failReadOnly(field: Method): never {
  throw new CglibError(
    'INVALID_FIELD',
    `${memberLabel(field)} is read-only after construction, so it cannot be wrapped. Leave it out, or use the weaver.`,
  );
}

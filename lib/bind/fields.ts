// Function-valued fields live on the instance, where no override reaches, so each is wrapped after construction.
import type { Invoker, Route } from '../plan/plan.js';
import { namePart } from '../plan/safe-names.js';
import { wrapFunction } from '../load/mimic.js';
import { apply } from '../support/apply.js';
import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { memberLabel } from '../support/labels.js';
import { traitsOf, withFacts, type Method } from '../describe/method.js';
import { overriddenBy } from '../describe/provenance.js';
import type { AnyFunction, MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, nameOf, ownValue, parentOf } from '../support/values.js';
import type { InstanceBinder } from './instance-binder.js';

export interface PlannedField {
  readonly method: Method;
  readonly route: Route | undefined;
}

const variants = new WeakMap<Method, Map<string, Method>>();
/** A wrapper's source does not show the layer above that it stands for an arrow function. */
const boundWrappers = new WeakSet<AnyFunction>();

/** A field is planned before any instance exists. This completes its Method from the function that it holds. */
export function completeField(field: Method, fn: AnyFunction): Method {
  const known = variants.get(field) ?? new Map<string, Method>();
  variants.set(field, known);
  const traits = traitsOf(fn);
  const key = Object.values(traits).join();
  // The Method is shared between instances, so it must not hold this instance's function.
  if (!known.has(key)) known.set(key, withFacts(field, traits));
  return known.get(key)!;
}

/** `this.m = this.m.bind(this)` already leads to the override, and wrapping it would intercept each call twice. */
export function isBoundOverride(instance: object, name: MemberKey, fn: AnyFunction): boolean {
  const inherited: unknown = findDescriptor(parentOf(instance), name)?.value;
  return isFunction(inherited) && overriddenBy(inherited) !== undefined && nameOf(fn) === `bound ${nameOf(inherited)}`;
}

export function fieldWrapper(fields: readonly PlannedField[]): (instance: object, binder: InstanceBinder) => void {
  return (instance, binder) => {
    // All are checked first, so that a bad name leaves no field wrapped.
    const originals = fields.map(({ method, route }) => readField(instance, method, route !== undefined));
    fields.forEach(({ method, route }, index) => {
      const original = originals[index];
      if (!route || isBoundOverride(instance, method.name, original)) return;
      const invoke = linkField(completeField(method, original), route, original, index);
      const value = wrapField(instance, original, (self, args) => {
        const callbacks = binder.find(instance);
        return callbacks ? invoke(self, callbacks, args) : Reflect.apply(original, self, args);
      });
      Object.defineProperty(instance, method.name, { value });
    });
  };
}

function readField(instance: object, field: Method, isRouted: boolean): AnyFunction {
  const value = ownValue(instance, field.name);
  if (!isFunction(value)) {
    const subject = `${memberLabel(field)} is named in setFields(), so after construction it`;
    throw wrongValue(subject, "a field of the instance's own that holds a function", value, 'INVALID_FIELD');
  }
  if (isRouted) checkReplaceable(instance, field);
  return value;
}

export function checkReplaceable(instance: object, field: Method): void {
  const { writable, configurable } = Object.getOwnPropertyDescriptor(instance, field.name)!;
  if (writable || configurable) return;
  throw new CglibError(
    'INVALID_FIELD',
    `${memberLabel(field)} is read-only after construction, so it cannot be wrapped. Leave it out, or use the weaver.`,
  );
}

function linkField(method: Method, route: Route, original: AnyFunction, index: number): Invoker {
  return route.link({
    method,
    superName: `CGLIB$${namePart(method.name)}$${index}`,
    callSuper: (self, args = []) => apply(original, self, args),
    // The original is this instance's own, so it has no place in the class's table.
    publish: () => undefined,
  });
}

/** An arrow or a bound function belongs to its instance however it is called. Any other gets the caller's `this`. */
export function wrapField(
  instance: unknown,
  original: AnyFunction,
  run: (self: unknown, args: unknown[]) => unknown,
): AnyFunction {
  if (!ignoresThis(original)) return wrapFunction(original, run);
  const wrapper = wrapFunction(original, (_, args) => run(instance, args));
  boundWrappers.add(wrapper);
  return wrapper;
}

function ignoresThis(fn: AnyFunction): boolean {
  if (boundWrappers.has(fn) || nameOf(fn).startsWith('bound ')) return true;
  return /^(async\s*)?(\(|[^\s(=]+\s*=>)/.test(Function.prototype.toString.call(fn));
}

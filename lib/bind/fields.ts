// Function-valued fields live on the instance, where no override reaches, so each is wrapped after construction.
import type { CallbackBinder, HotCompiler, LoadedMember } from '../plan/plan.js';
import type { Routes } from '../plan/plan-members.js';
import { namePart } from '../plan/safe-names.js';
import { standInFor, type Receiver } from '../calls/stand-in.js';
import { Tiered } from '../calls/tiered.js';
import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { memberLabel } from '../support/labels.js';
import { contextOf, traitsOf, withFacts, type Method } from '../describe/method.js';
import { overriddenBy } from '../describe/provenance.js';
import type { AnyFunction, MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, nameOf, ownValue, parentOf } from '../support/values.js';

const variants = new WeakMap<Method, Map<number, Method>>();
/** A stand-in's source does not show the layer above that it stands for an arrow function. */
const boundStandIns = new WeakSet<AnyFunction>();

/** A field is planned before any instance exists. This completes its Method from the function that it holds. */
export function completeField(field: Method, fn: AnyFunction): Method {
  let known = variants.get(field);
  if (!known) variants.set(field, (known = new Map<number, Method>()));
  const traits = traitsOf(fn);
  const key = traits.length * 4 + Number(traits.isAsync) * 2 + Number(traits.isGenerator);
  // The Method is shared between instances, so it must not hold this instance's function.
  if (!known.has(key)) known.set(key, withFacts(field, traits));
  return known.get(key)!;
}

/** `this.m = this.m.bind(this)` already leads to the override, and wrapping it would intercept each call twice. */
export function isBoundOverride(instance: object, name: MemberKey, fn: AnyFunction): boolean {
  const inherited: unknown = findDescriptor(parentOf(instance), name)?.value;
  return isFunction(inherited) && overriddenBy(inherited) !== undefined && nameOf(fn) === `bound ${nameOf(inherited)}`;
}

/** Gives the function that wraps the fields of a new instance. */
export function fieldWrapper(
  fields: readonly Method[],
  routes: Routes,
  compiler: HotCompiler,
): (instance: object, binder: CallbackBinder) => void {
  return (instance, classBinder) => {
    // All are checked first, so that a bad name leaves no field wrapped.
    const originals = fields.map((method, index) => readField(instance, method, routes[index] !== undefined));
    // Whatever `this` a field is called with, its callbacks are those of the instance that it was made for.
    const binder = { callbacksOf: () => classBinder.callbacksOf(instance) };
    fields.forEach((method, index) => {
      const route = routes[index];
      const original = originals[index];
      if (!route || isBoundOverride(instance, method.name, original)) return;
      const member = {
        method: completeField(method, original),
        superName: `CGLIB$${namePart(method.name)}$${index}`,
        parent: instance,
        binder,
        compiler,
        methodProxy: undefined,
      };
      const code = new Tiered(route.link(member as LoadedMember<never>, original));
      Object.defineProperty(instance, method.name, { value: fieldStandIn(instance, original, code, (self) => self) });
    });
  };
}

function readField(instance: object, field: Method, isRouted: boolean): AnyFunction {
  const value = ownValue(instance, field.name);
  if (!isFunction(value)) {
    const subject = `${memberLabel(field)} is named in setFields(), so after construction it`;
    throw wrongValue(subject, "a field of the instance's own that holds a function", value, 'INVALID_FIELD');
  }
  if (isRouted && !isReplaceable(instance, field.name)) failReadOnly(field);
  return value;
}

export function isReplaceable(instance: object, name: MemberKey): boolean {
  const { writable, configurable } = Object.getOwnPropertyDescriptor(instance, name)!;
  return writable === true || configurable === true;
}

export function failReadOnly(field: Method): never {
  throw new CglibError(
    'INVALID_FIELD',
    `${memberLabel(field)} is read-only after construction, so it cannot be wrapped. Leave it out, or use the weaver.`,
  );
}

/** An arrow or a bound function belongs to its instance however it is called. Any other gets the caller's `this`. */
export function fieldStandIn(
  instance: unknown,
  original: AnyFunction,
  code: Tiered,
  receiverOf: Receiver,
): AnyFunction {
  if (!ignoresThis(original)) return standInFor(original, code, receiverOf);
  const receiver = receiverOf(instance);
  const standIn = standInFor(original, code, () => receiver);
  boundStandIns.add(standIn);
  return standIn;
}

/** An arrow or a bound function, or a stand-in for one. */
export function ignoresThis(fn: AnyFunction): boolean {
  const behind = overriddenBy(fn);
  const original = behind && contextOf(behind).implementation;
  if (original) return ignoresThis(original);
  if (boundStandIns.has(fn) || nameOf(fn).startsWith('bound ')) return true;
  const text = Function.prototype.toString.call(fn);
  // A method that is named `async` starts as an async arrow does.
  if (nameOf(fn) === 'async' && text.startsWith('async') && !traitsOf(fn).isAsync) return false;
  return /^(async\s*)?(\(|[^\s(=]+\s*=>)/.test(text);
}

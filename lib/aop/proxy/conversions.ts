// A proxy that shows only interfaces still converts as its target does, as the JDK's proxies do for `toString`.
import type { AnyFunction, Members } from '../../support/types.js';
import { chainOf, isFunction, isRootPrototype } from '../../support/values.js';
import { withTarget } from './proxy-fields.js';
import { stateOf } from './proxy-state.js';
import { hideTarget } from '../outcome/results.js';

// A function, because Vite 6 minifies an unused object with a symbol key into code that throws.
export const conversions = (): PropertyDescriptorMap => ({
  toString: conversion('toString', String),
  valueOf: conversion('valueOf', (target) => (target as Members).valueOf()),
  [Symbol.toPrimitive]: { get: hintedConversion, configurable: true },
});

/** A Date, for one, converts by the hint, which `toString` and `valueOf` are not told. */
function hintedConversion(this: object): ((hint: string) => unknown) | undefined {
  const state = stateOf(this);
  const holder = state?.source?.peek() ?? state?.source?.prototype;
  if (!state || !holder || !isFunction(Reflect.get(holder, Symbol.toPrimitive))) return undefined;
  // Where an interface declares a conversion, the language has to go through that member and its advice.
  if (state.plan.shown.byName.get('toString') ?? state.plan.shown.byName.get('valueOf')) return undefined;
  return (hint) => withTarget(state, (target) => (target as Record<symbol, AnyFunction>)[Symbol.toPrimitive](hint));
}

function conversion(name: 'toString' | 'valueOf', convert: (target: object) => unknown): PropertyDescriptor {
  const converts = (holder: object): boolean =>
    !isRootPrototype(holder) && (Object.hasOwn(holder, name) || Object.hasOwn(holder, Symbol.toPrimitive));
  const { [name]: value } = {
    [name](this: object): unknown {
      const state = stateOf(this);
      const source = state?.source;
      // Printing a proxy must not fetch a target that has nothing to say.
      if (!source || !chainOf(source.peek() ?? source.prototype).some(converts)) {
        return (Object.prototype[name] as AnyFunction).call(this);
      }
      return withTarget(state, (target) => {
        const result = convert(target);
        return hideTarget(result, target, this);
      });
    },
  };
  return { value, writable: true, configurable: true };
}

// The types of generated classes. TypeScript can keep a class's type parameters only by keeping the class's own type.
import type { AnyClass, ArgumentsOf, InstanceOf } from '../support/types.js';

/** The statics and the constructor, with each type parameter at its bound. */
type Subclass<Class, Extra> = Omit<Class, 'prototype'> & {
  new (...args: ArgumentsOf<Class>): InstanceOf<Class> & Extra;
  readonly prototype: InstanceOf<Class> & Extra;
};

/**
 * `'generic'` for a concrete class with one constructor signature, which `Subclass` cannot express. It serves as a
 * key because, unlike a conditional type, a look-up still resolves where the class is a caller's type parameter.
 */
type Genericity<Class> = Class extends new (...args: infer Args) => unknown
  ? [ArgumentsOf<Class>] extends [Args]
    ? Subclass<Class, unknown> extends Class
      ? 'plain'
      : 'generic'
    : 'plain'
  : 'plain';

/** A generated class: the superclass's statics, constructor arguments and type parameters, and never abstract. */
export type EnhancedClass<Class extends AnyClass, Extra = unknown> = {
  // The second signature is for `extends` with no type argument.
  generic: unknown extends Extra
    ? Class & (new (...args: ArgumentsOf<Class>) => InstanceOf<Class>)
    : Subclass<Class, Extra>;
  plain: Subclass<Class, Extra>;
}[Genericity<Class>];

/** Turns a generic class away from an overload that would lose its type parameters. The first half infers `Class`. */
export type PlainClass<Class> = ([Class] extends [never] ? Class : unknown) &
  { generic: never; plain: unknown }[Genericity<Class>];

/** The `this` of an overload that must not be preferred to an earlier one, as it would be for fitting more exactly. */
export type SecondChoice = { readonly create: unknown; readonly secondChoice?: never } | void;

/** Keeps TypeScript from filling a generic class's parameters with `never`, as it does against a bare `AnyClass`. */
export type WholeClass<Class> = Class & { readonly prototype?: unknown };

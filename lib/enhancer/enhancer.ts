import { defineClass, sourceOf } from '../pipeline.js';
import { ClassLoader, checkLoader, loaderOf } from '../load/class-loader.js';
import type { NamingPolicy } from '../plan/naming.js';
import { generatedClassOf, type Backend } from '../describe/generated-classes.js';
import {
  checkBoolean,
  checkClass,
  checkFieldNames,
  checkFunction,
  checkList,
  checkObject,
  wrongValue,
} from '../support/checks.js';
import { checkInterfaces } from '../describe/interfaces.js';
import { classLabel } from '../support/labels.js';
import type { EnhancedClass, PlainClass, SecondChoice, WholeClass } from './enhanced-class.js';
import type { Matcher } from '../describe/matchers.js';
import type { MethodName } from '../support/member-types.js';
import { checkRouteNames, routeMatcher, type GeneralCallback, type MemberCallback } from './named-routes.js';
import type { AnyClass, ArgumentsOf, InstanceOf, InstanceOfAll } from '../support/types.js';
import { isExtendable, isFunction } from '../support/values.js';
import { kindOf, type Callback } from './callbacks/kinds.js';
import { DEFAULT_SETTINGS, createEnhanced, enhancerRequest, type EnhancerSettings } from './enhancement.js';
import type { CallbackFilter } from './routing.js';
import { classOfInstance, userClassOf } from '../describe/user-class.js';

/**
 * Generates a subclass whose methods, getters and setters go to callbacks. Setters return the enhancer.
 *
 * @example
 * ```ts
 * import { Enhancer } from 'cglib-ts';
 *
 * class Greeter {
 *   greet(name: string) {
 *     return `Hello, ${name}`;
 *   }
 * }
 *
 * const greeter = new Enhancer(Greeter)
 *   .route('greet', (obj, method, args, proxy) => proxy.invokeSuper(obj, args).toUpperCase())
 *   .create();
 * console.log(greeter.greet('Ann')); // → HELLO, ANN
 * ```
 */
export class Enhancer<Class extends AnyClass = new () => object, Extra = unknown> {
  #settings: EnhancerSettings = DEFAULT_SETTINGS;
  #loader: ClassLoader | undefined;
  /** Lets a repeated `create()` skip planning until a setting changes. */
  #prepared: { readonly loader: ClassLoader; readonly makeInstance: (args: unknown[]) => object } | undefined;

  constructor(
    superclass?: WholeClass<Class>,
    callbacks?: Callback<InstanceOf<NoInfer<Class>>> | readonly Callback<InstanceOf<NoInfer<Class>>>[],
  ) {
    // A lone undefined is more likely an import cycle than a wish for Object.
    if (superclass !== undefined || arguments.length === 1) this.setSuperclass(superclass as Class);
    if (callbacks !== undefined) this.#setCallbacks(Array.isArray(callbacks) ? callbacks : [callbacks]);
  }

  /** The short form: an instance of `superclass` whose every member goes to `callback`. */
  static create<Class extends AnyClass, Inferred = unknown>(
    superclass: Class & PlainClass<Inferred>,
    callback: Callback<InstanceOf<NoInfer<Class>>>,
    ...args: ArgumentsOf<NoInfer<Class>>
  ): InstanceOf<Class>;
  /** A generic class takes its type parameters from the arguments. */
  static create<Args extends unknown[], Instance extends object>(
    this: SecondChoice,
    superclass: new (...args: Args) => Instance,
    callback: Callback<NoInfer<Instance>>,
    ...args: Args
  ): Instance;
  static create(superclass: new (...args: unknown[]) => object, callback: Callback, ...args: unknown[]): object {
    checkClass(superclass, 'The superclass');
    return createEnhanced(superclass, callback, args, loaderOf());
  }

  /** Whether this is a generated class or a direct instance of one. */
  static isEnhanced(classOrInstance: unknown): boolean {
    return generatedClassOf(classOrInstance) !== undefined;
  }

  /** The class under all generated layers. Any other class is its own answer. */
  static getUserClass(classOrInstance: object): AnyClass {
    checkObject(classOrInstance, 'The argument of Enhancer.getUserClass()');
    const type = generatedClassOf(classOrInstance)?.type;
    return userClassOf(type ?? (isExtendable(classOrInstance) ? classOrInstance : classOfInstance(classOrInstance)));
  }

  /** How a generated class, or an instance's class, was built. `undefined` for anything else. */
  static getBackend(classOrInstance: unknown): Backend | undefined {
    return generatedClassOf(classOrInstance)?.backend;
  }

  /** The class to extend. The default is `Object`. */
  setSuperclass<Superclass extends AnyClass>(superclass: Superclass): Enhancer<Superclass, Extra> {
    checkClass(superclass, 'The superclass');
    return this.#change({ superclass }) as unknown as Enhancer<Superclass, Extra>;
  }

  /** Interfaces whose members the subclass has as well. */
  setInterfaces<const Interfaces extends readonly AnyClass[]>(
    interfaces: Interfaces,
  ): Enhancer<Class, InstanceOfAll<Interfaces>> {
    return this.#change({ interfaces: checkInterfaces(interfaces) }) as Enhancer<Class, InstanceOfAll<Interfaces>>;
  }

  /** The one callback that all members go to. */
  setCallback(callback: Callback<InstanceOf<Class> & Extra>): this {
    return this.#setCallbacks([callback]);
  }

  /** The callbacks that a filter chooses from by index. */
  setCallbacks(callbacks: readonly Callback<InstanceOf<Class> & Extra>[]): this {
    return this.#setCallbacks(callbacks);
  }

  /** Chooses each member's callback. */
  setCallbackFilter(filter: CallbackFilter): this {
    if (!isFunction(filter) && !isFunction((filter as { accept?: unknown } | undefined)?.accept)) {
      throw wrongValue(`The callback filter of ${this.#className}`, 'a function or { accept }', filter);
    }
    return this.#change({ filter });
  }

  /** Sends the members with these exact names to `callback`, which is typed from them. They have to exist. */
  route<Name extends MethodName<InstanceOf<Class> & Extra>>(
    names: Name | readonly Name[],
    callback: MemberCallback<InstanceOf<Class> & Extra, NoInfer<Name>>,
  ): this;
  /** The same, with a callback that suits any member. */
  route<Name extends MethodName<InstanceOf<Class> & Extra>, Returned>(
    names: Name | readonly Name[],
    callback: GeneralCallback<InstanceOf<Class> & Extra, Returned>,
  ): this;
  /** Sends the members that match to `callback`. The first route that matches wins; the rest are left alone. */
  route(matcher: Matcher, callback: Callback<InstanceOf<Class> & Extra>): this;
  route(members: unknown, callback: unknown): this {
    const matcher = routeMatcher(members, this.#className);
    kindOf(callback, () => `The callback of a route of ${this.#className}`);
    return this.#change({ routes: [...this.#settings.routes, { matcher, callback }] });
  }

  /** Instance fields that hold functions, to intercept from the end of construction. */
  setFields(names: readonly (string | symbol)[]): this {
    const fields = checkFieldNames(names, this.#className, 'INVALID_FIELD');
    return this.#change({ fields: [...new Set(fields)] });
  }

  /** Whether calls that the constructor makes are intercepted. The default is `true`. */
  setInterceptDuringConstruction(intercepts: boolean): this {
    const subject = 'The argument of setInterceptDuringConstruction()';
    return this.#change({ interceptsDuringConstruction: checkBoolean(intercepts, subject) });
  }

  /** `false` generates a new class for every `create()` and `createClass()`. */
  setUseCache(usesCache: boolean): this {
    return this.#change({ usesCache: checkBoolean(usesCache, 'The argument of setUseCache()') });
  }

  /** The loader to use in place of `ClassLoader.default`. */
  setClassLoader(loader: ClassLoader): this {
    this.#loader = checkLoader(loader);
    return this;
  }

  /** Names the generated class, and its `name` property too. */
  setNamingPolicy(namingPolicy: NamingPolicy): this {
    checkFunction(namingPolicy, `The naming policy of ${this.#className}`);
    return this.#change({ namingPolicy });
  }

  /** Makes an instance with its own callbacks. The arguments are the superclass constructor's. */
  create(...args: ArgumentsOf<Class>): InstanceOf<Class> & Extra {
    const loader = this.#loader ?? ClassLoader.default;
    const prepared = this.#prepared;
    const makeInstance = prepared?.loader === loader ? prepared.makeInstance : this.#prepare(loader);
    return makeInstance(args) as InstanceOf<Class> & Extra;
  }

  /** Makes a class whose every `new` uses these callbacks, and which can be extended. */
  createClass(): EnhancedClass<Class, Extra> {
    const loader = loaderOf(this.#loader);
    const request = enhancerRequest(this.#settings, loader);
    return defineClass(request, loader).classWith(request.callbacks) as EnhancedClass<Class, Extra>;
  }

  /** The generated text, without loading it. */
  toSource(): string {
    return sourceOf(enhancerRequest(this.#settings, loaderOf(this.#loader)));
  }

  get #className(): string {
    return classLabel(this.#settings.superclass);
  }

  #prepare(loader: ClassLoader): (args: unknown[]) => object {
    const request = enhancerRequest(this.#settings, loaderOf(loader));
    const makeInstance = defineClass(request, loaderOf(loader)).instanceMaker(request.callbacks);
    if (this.#settings.usesCache) this.#prepared = { loader, makeInstance };
    return makeInstance;
  }

  #setCallbacks(list: readonly unknown[]): this {
    const callbacks = checkList(list, `The callbacks of ${this.#className}`, 'INVALID_CALLBACK');
    callbacks.forEach((callback, index) => kindOf(callback, () => `Callback ${index} of ${this.#className}`));
    return this.#change({ callbacks });
  }

  #change(change: Partial<EnhancerSettings>): this {
    const settings = { ...this.#settings, ...change };
    checkRouteNames(settings);
    this.#settings = settings;
    this.#prepared = undefined;
    return this;
  }
}

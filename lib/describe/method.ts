import { checkArguments, noArguments } from '../support/argument-list.js';
import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { memberLabel } from '../support/labels.js';
import { FieldsOn } from '../support/private-fields.js';
import { sharedState } from '../support/shared-state.js';
import type { AnyClass, AnyFunction, MemberKey, Members } from '../support/types.js';
import {
  chainOf,
  findDescriptor,
  isFunction,
  isObject,
  isRootPrototype,
  ownValue,
  prototypeOfClass,
} from '../support/values.js';

/**
 * What sort of member a {@link Method} describes. A `'field'` is an instance field that holds a function. Only the
 * weaver reaches a `'constructor'` or a module's `'function'`.
 */
export type MemberKind = 'method' | 'getter' | 'setter' | 'field' | 'constructor' | 'function';

/** The kinds that a class's body declares as functions, and that a property descriptor tells apart. */
export const DECLARED_KINDS: readonly MemberKind[] = ['method', 'getter', 'setter'];
const MEMBER_KINDS: readonly MemberKind[] = [...DECLARED_KINDS, 'field', 'constructor', 'function'];

/** What matchers need to know of a member beyond its public record. */
export interface MemberContext {
  /** Where a search for the member starts: a prototype, or the class itself for a static member. */
  readonly owner: object | null;
  /** The function behind the member, where it is known. It changes when a layer of advice below is taken out. */
  implementation?: AnyFunction | undefined;
  /** Interfaces that a proxy shows this member through. */
  readonly interfaces?: readonly AnyClass[];
  /** For such a member: all of the interfaces that it was shown with, and the class of the object behind them. */
  readonly proxyTypes?: readonly AnyClass[];
  /** Gives a woven function, which may not exist yet when it is described. */
  readonly functionOf?: () => AnyFunction | undefined;
  /** For a woven function whose `name` is only its file and line. */
  readonly isUnnamed?: boolean;
}

export type MethodFacts = Omit<Method, 'invoke' | 'toString'>;

/** Shared, because a pointcut from one copy of the package may be asked about a Method from another. */
const WithContext = sharedState(
  'contexts of methods',
  () =>
    class WithContext extends FieldsOn {
      readonly #context: MemberContext;

      constructor(method: object, context: MemberContext) {
        super(method);
        this.#context = context;
      }

      static contextOf(value: object): MemberContext | undefined {
        return #context in value ? value.#context : undefined;
      }
    },
);

/** A frozen description of one method, getter, setter or function-valued field. */
export class Method {
  /** The member's name. That of a private member starts with `#`. */
  declare readonly name: string | symbol;
  /** Whether it is a method, a getter, a field and so on. */
  declare readonly kind: MemberKind;
  /** The class or interface whose body holds the member. */
  declare readonly declaringClass: AnyClass;
  /** The function's `length`. */
  declare readonly length: number;
  /** Declared `async`. An async generator is both async and a generator. */
  declare readonly isAsync: boolean;
  /** Declared with `*`. */
  declare readonly isGenerator: boolean;
  /** Comes from an interface, so there is no original to run. */
  declare readonly isAbstract: boolean;

  private constructor(facts: MethodFacts) {
    this.name = facts.name;
    this.kind = facts.kind;
    this.declaringClass = facts.declaringClass;
    this.length = facts.length;
    this.isAsync = facts.isAsync;
    this.isGenerator = facts.isGenerator;
    this.isAbstract = facts.isAbstract;
  }

  /** Calls, reads or writes this member on `target`. */
  invoke(target: unknown, args?: readonly unknown[]): unknown {
    return callMember(this, target, args);
  }

  /** `UserService.find`, with the declaring class. A module's function has only its name. */
  toString(): string {
    return memberLabel(this);
  }
}

/** `invoke` replaces the general `Method.invoke` with one that suits this member better. */
export function createMethod(facts: MethodFacts, context: MemberContext, invoke?: Method['invoke']): Method {
  const method = new (Method as unknown as new (facts: MethodFacts) => Method)(facts);
  if (invoke) Object.defineProperty(method, 'invoke', { value: invoke });
  new WithContext(method, context);
  return Object.freeze(method);
}

/** The same member, with some facts changed. */
export function withFacts(method: Method, changes: Partial<MethodFacts>): Method {
  return createMethod({ ...method, ...changes }, contextOf(method));
}

/** Unlike `instanceof`, it also knows the Methods of another copy of the package. */
export function isMethod(value: unknown): value is Method {
  return isObject(value) && WithContext.contextOf(value) !== undefined;
}

export function contextOf(method: Method): MemberContext {
  const context = isObject(method) && WithContext.contextOf(method);
  if (!context) throw wrongValue('The member', 'a Method that the library handed out', method);
  return context;
}

export function traitsOf(fn: AnyFunction | undefined): Pick<Method, 'length' | 'isAsync' | 'isGenerator'> {
  // The tag is inherited from the realm's own AsyncFunction.prototype and its kin.
  const tag: unknown = fn && findDescriptor(fn, Symbol.toStringTag)?.value;
  const length = fn && ownValue(fn, 'length');
  return {
    length: typeof length === 'number' ? length : 0,
    isAsync: tag === 'AsyncFunction' || tag === 'AsyncGeneratorFunction',
    isGenerator: tag === 'GeneratorFunction' || tag === 'AsyncGeneratorFunction',
  };
}

/** Describes a member from the function behind it. */
export function methodOf(
  name: MemberKey,
  kind: MemberKind,
  declaringClass: AnyClass,
  context: MemberContext,
  isAbstract = false,
): Method {
  const { length, isAsync, isGenerator } = traitsOf(context.implementation);
  return createMethod({ name, kind, declaringClass, length, isAsync, isGenerator, isAbstract }, context);
}

export function checkKind(kind: MemberKind, subject: string): void {
  if (!MEMBER_KINDS.includes(kind)) throw wrongValue(subject, MEMBER_KINDS.join(' or '), kind);
}

export function returnsPromise(method: Method): boolean {
  return method.isAsync && !method.isGenerator;
}

/** Whether the member is a class's own. A callable instance is a function too, and so is express's `Router.prototype`. */
export function isStatic(method: Method): boolean {
  const { owner } = contextOf(method);
  return isFunction(owner) && !isCallableOf(owner, method.declaringClass);
}

/** Whether `fn` has the members of the instances of `type`, beyond those that every function has. */
export function isCallableOf(fn: AnyFunction, type: AnyClass): boolean {
  const prototype = prototypeOfClass(type);
  return chainOf(fn).includes(prototype) && !isRootPrototype(prototype) && !isBuiltInFunctionPrototype(prototype);
}

/** `Function.prototype`, or that of async functions or generators, of any realm. */
export function isBuiltInFunctionPrototype(prototype: object): boolean {
  return isFunction(prototype)
    ? Object.hasOwn(prototype, Symbol.hasInstance)
    : /^(Async)?(Generator)?Function$/.test(String(ownValue(prototype, Symbol.toStringTag)));
}

export function isAccessor(method: Method): boolean {
  return method.kind === 'getter' || method.kind === 'setter';
}

/** The function that a property descriptor holds for a member of this kind. */
export function functionIn(descriptor: PropertyDescriptor | undefined, kind: MemberKind): AnyFunction | undefined {
  const fn: unknown = descriptor?.[descriptorPart(kind)];
  return isFunction(fn) ? fn : undefined;
}

export function descriptorPart(kind: MemberKind): 'get' | 'set' | 'value' {
  return kind === 'getter' ? 'get' : kind === 'setter' ? 'set' : 'value';
}

/** The list that was passed to `invokeSuper` or `invoke`, once it has been checked. */
export function argumentsFor(method: Method, args: readonly unknown[] | undefined): readonly unknown[] {
  if (Array.isArray(args)) return args as readonly unknown[];
  return args === undefined ? noArguments(method, contextOf(method).implementation) : checkArguments(args);
}

export function callMember(method: Method, target: unknown, args?: readonly unknown[]): unknown {
  if (target === undefined || target === null) return failMissing(method, target);
  const members = target as Members;
  if (method.kind === 'getter') return members[method.name];
  if (method.kind === 'setter') return void (members[method.name] = argumentsFor(method, args)[0]);
  const fn = members[method.name];
  return isFunction(fn) ? Reflect.apply(fn, target, argumentsFor(method, args)) : failMissing(method, target);
}

export function failMissing(method: Method, target: unknown): never {
  throw wrongValue(`The target of ${memberLabel(method)}`, 'an object that has this member', target, 'INVALID_TARGET');
}

export function failAbstract(method: Pick<Method, 'declaringClass' | 'name'>): never {
  throw new CglibError(
    'ABSTRACT_METHOD',
    `${memberLabel(method)} comes from an interface and has no implementation to run. ` +
      'Answer it in a callback, a handler or around advice, and call it on its proxy.',
  );
}

// Reads the member that a standard or a legacy decorator was put on from the decorator's arguments.
import { traitsOf } from '../../describe/method.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import type { DecoratorContext } from './decorators.js';

/** The member that an annotation is being put on. */
export interface MarkedMember {
  /** The member's name. For a parameter, it is the name of the method. */
  readonly name: string | symbol;
  /** What was marked. A property with both a getter and a setter counts as a getter. */
  readonly kind: 'method' | 'getter' | 'setter' | 'field' | 'parameter';
  /** Whether the method is declared `async`. A compiler's or a decorator's wrapper can hide that. */
  readonly isAsync: boolean;
  /** Whether the method is declared as a generator. */
  readonly isGenerator: boolean;
}

/** The arguments of a decorator. A legacy one gets a key and a descriptor, or a parameter's position. */
export type DecoratorCall = readonly [target: unknown, contextOrKey?: unknown, descriptor?: unknown];

/** Gives `undefined` where the decorator is on a class. */
export function markedMemberOf(call: DecoratorCall): MarkedMember | undefined {
  const [, contextOrKey] = call;
  const context = isObject(contextOrKey) ? (contextOrKey as DecoratorContext) : undefined;
  if (contextOrKey === undefined || context?.kind === 'class') return undefined;
  const { isAsync, isGenerator } = traitsOf(markedMethodOf(call));
  return { name: context ? context.name : keyOf(contextOrKey), kind: kindOf(call), isAsync, isGenerator };
}

/** The function of the marked method, as the decorators below this one have left it. */
export function markedMethodOf(call: DecoratorCall): AnyFunction | undefined {
  const [target, contextOrKey] = call;
  const isStandardMethod = isObject(contextOrKey) && (contextOrKey as DecoratorContext).kind === 'method';
  const fn: unknown = isStandardMethod ? target : legacyDescriptorOf(call)?.value;
  return isFunction(fn) ? fn : undefined;
}

function kindOf(call: DecoratorCall): MarkedMember['kind'] {
  const [, contextOrKey, position] = call;
  if (markedMethodOf(call)) return 'method';
  if (typeof position === 'number') return 'parameter';
  if (isObject(contextOrKey)) {
    const { kind } = contextOrKey as DecoratorContext;
    return kind === 'setter' || kind === 'field' ? kind : 'getter';
  }
  const descriptor = legacyDescriptorOf(call);
  return descriptor?.get ? 'getter' : descriptor?.set ? 'setter' : 'field';
}

/** A decorator that is called by hand may be given no descriptor. A static field holds its value by then. */
function legacyDescriptorOf([target, key, descriptor]: DecoratorCall): PropertyDescriptor | undefined {
  if (isObject(key) || !isObject(target) || typeof descriptor === 'number') return undefined;
  if (isObject(descriptor)) return descriptor;
  const own = Object.getOwnPropertyDescriptor(target, keyOf(key));
  return own?.enumerable && isFunction(target) ? undefined : own;
}

function keyOf(key: unknown): MemberKey {
  return typeof key === 'number' ? String(key) : (key as MemberKey);
}

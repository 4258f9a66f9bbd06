// What a required annotation does as a decorator: it marks, and puts a guard in the place of each method that it covers.
import { holdsMember } from '../../describe/find-members.js';
import { CglibError } from '../../support/error.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { isFunction, isObject, nameOf, ownValue, prototypeOfClass } from '../../support/values.js';
import type { Marking } from '../decorators/annotation-store.js';
import { mark } from '../decorators/decorators.js';
import { markedMemberOf, markedMethodOf, type DecoratorCall } from '../decorators/marked-member.js';
import { guarded } from './guard.js';
import { addRequirement, type Requirement } from './requirements.js';

/** Gives what a standard decorator has to return: the guard, where it is on a method. */
export function markRequired(
  call: DecoratorCall,
  marking: Marking,
  accepts: Requirement['accepts'],
): AnyFunction | undefined {
  const [target, contextOrKey, descriptor] = call;
  const annotation = nameOf(marking[0]);
  const member = markedMemberOf(call);
  if (member && member.kind !== 'method') {
    throw new CglibError(
      'INVALID_ARGUMENT',
      `@${annotation}() is required, so it can mark only a method or a class, and not the ${member.kind} ` +
        `${member.kind === 'parameter' ? 'of ' : ''}${String(member.name)}. If a decorator below it turns a method ` +
        `into a getter, put @${annotation}() below that one.`,
    );
  }
  const holder = holderOf(call);
  const names = member ? [member.name] : holder ? methodNamesOf(holder) : [];
  for (const name of holder ? names : []) checkReplaceable(holder!, name, annotation);
  mark(target, contextOrKey, marking, annotation);
  const requirement = { marking, names, accepts };
  addRequirement(requirement);
  if (!holder) return guarded(markedMethodOf(call)!, member!.name, requirement);

  for (const name of names) {
    const value = guarded(markedMethodOf(call) ?? (ownValue(holder, name) as AnyFunction), name, requirement, holder);
    // A compiler defines the descriptor once all decorators have run. Someone who calls a decorator by hand may not.
    if (isObject(descriptor)) (descriptor as PropertyDescriptor).value = value;
    Object.defineProperty(holder, name, { value });
  }
  return undefined;
}

/** The object that has the methods. A standard decorator on a method is not given it. */
function holderOf(call: DecoratorCall): object | undefined {
  const [target, contextOrKey] = call;
  if (!markedMemberOf(call)) return isFunction(target) ? prototypeOfClass(target as unknown as AnyClass) : undefined;
  return isObject(contextOrKey) ? undefined : (target as object);
}

function methodNamesOf(prototype: object): MemberKey[] {
  return Reflect.ownKeys(prototype).filter((name) => holdsMember(prototype, name, ownValue(prototype, name)));
}

function checkReplaceable(holder: object, name: MemberKey, annotation: string): void {
  const descriptor = Object.getOwnPropertyDescriptor(holder, name);
  if (descriptor?.configurable || descriptor?.writable) return;
  throw new CglibError(
    'CANNOT_REPLACE',
    `@${annotation}() cannot guard ${String(name)}, which is read-only or only inherited. Mark the method in the class ` +
      'that declares it, before that class is frozen.',
  );
}

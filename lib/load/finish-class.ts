// What both back ends leave to do: join the parts, and make each override look like its original.
import { MEMBERS_PER_PART, type EmittedPart } from '../emit/emit-class.js';
import type { ClassPlan, PlannedMember } from '../plan/plan.js';
import { declareImplements } from '../describe/interfaces.js';
import { contextOf, descriptorPart, functionIn } from '../describe/method.js';
import { markOverride, markStub } from '../describe/provenance.js';
import type { AnyClass } from '../support/types.js';
import { findDescriptor, ownValue, prototypeOfClass } from '../support/values.js';
import { mimic } from './mimic.js';

export function finishClass(plan: ClassPlan, parts: readonly EmittedPart[]): AnyClass {
  const { type } = parts[0];
  const prototype = prototypeOfClass(type);
  const parent = prototypeOfClass(plan.superclass);
  plan.members.forEach((member, index) => {
    const part = parts.length === 1 ? parts[0] : parts[Math.floor(index / MEMBERS_PER_PART)];
    finishMember(member, prototypeOfClass(part.type), prototype, parent);
  });
  rename(type, plan);
  declareImplements(prototype, plan.interfaces);
  return type;
}

function rename(type: AnyClass, { name, superclass }: ClassPlan): void {
  // A static getter or method called `name` cannot be read without running it, so it is inherited.
  if (name === '' && typeof ownValue(superclass, 'name') !== 'string') Reflect.deleteProperty(type, 'name');
  else Object.defineProperty(type, 'name', { value: name });
  // That turned the class into a dictionary, which makes `new` fifteen times slower. V8 turns it back
  // when something that inherits from it is enumerated.
  for (const key in Object.create(type)) void key;
}

function finishMember(
  { method, route, superName }: PlannedMember,
  part: object,
  prototype: object,
  parent: object,
): void {
  if (route) {
    const stub = ownValue(part, superName) as object;
    markStub(stub);
    if (part !== prototype)
      Object.defineProperty(prototype, superName, { value: stub, writable: true, configurable: true });
  }
  const written = functionIn(Object.getOwnPropertyDescriptor(part, method.name), method.kind)!;
  const original = contextOf(method).implementation;
  const override = original ? mimic(written, original) : written;
  markOverride(override, method);
  // A hidden override would hide an enumerable original from `for...in`.
  const { enumerable = false, writable = true } = findDescriptor(parent, method.name) ?? {};
  Object.defineProperty(prototype, method.name, {
    [descriptorPart(method.kind)]: override,
    ...(method.kind === 'method' && { writable }),
    enumerable,
    configurable: true,
  });
}

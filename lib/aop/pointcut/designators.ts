// What each part of a pointcut expression matches.
import { compileGlob } from '../../support/glob.js';
import { withParents } from '../../describe/interfaces.js';
import type { Matcher } from '../../core/matchers.js';
import { contextOf, isAccessor, type MemberKind, type Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';
import { classesOn, nameOf, prototypeOfClass } from '../../support/values.js';
import { annotationsOf } from '../annotation-store.js';

export interface ClassPattern {
  readonly glob: string;
  readonly withSubclasses: boolean;
}

export function executionMatcher(type: ClassPattern, name: string): Matcher {
  const matches = memberMatcher(type, name);
  return (method) => !isAccessor(method) && matches(method);
}

export function accessorMatcher(kind: MemberKind, type: ClassPattern, name: string): Matcher {
  const matches = memberMatcher(type, name);
  return (method) => method.kind === kind && matches(method);
}

export function annotationMatcher(name: string): Matcher {
  const fits = compileGlob(name);
  return (method) => !isAccessor(method) && annotationsOf(method).some(([annotation]) => fits(nameOf(annotation)));
}

function memberMatcher({ glob, withSubclasses }: ClassPattern, name: string): Matcher {
  const fitsClass = compileGlob(glob);
  const fitsName = compileGlob(name);
  const typesOf = withSubclasses ? supertypesOf : declaringTypesOf;
  return (method) => fitsName(method.name) && typesOf(method).some((type) => fitsClass(nameOf(type)));
}

function declaringTypesOf(method: Method): AnyClass[] {
  return [method.declaringClass, ...(contextOf(method).interfaces ?? [])];
}

function supertypesOf(method: Method): AnyClass[] {
  return [...withParents(declaringTypesOf(method))].flatMap((type) => [type, ...classesOn(prototypeOfClass(type))]);
}

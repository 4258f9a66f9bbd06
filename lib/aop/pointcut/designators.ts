// What each part of a pointcut expression matches.
import { compileGlob } from '../../support/glob.js';
import { withParents } from '../../describe/interfaces.js';
import type { Matcher } from '../../describe/matchers.js';
import { contextOf, isAccessor, type MemberKind, type Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';
import { classesOn, nameOf, prototypeOfClass } from '../../support/values.js';
import { annotationsOf, traitsOfAnnotation } from '../decorators/annotation-store.js';
import { isOrdinary, pointcutOf, type Pointcut } from './pointcut.js';

export interface ClassPattern {
  readonly glob: string;
  readonly withSubclasses: boolean;
}

/** Only the word `constructor` selects constructors: no glob does. */
export function executionPointcut(type: ClassPattern, name: string): Pointcut {
  if (name === 'constructor') return kindPointcut('constructor', type, name);
  const matches = memberMatcher(type, name);
  return pointcutOf((method) => isOrdinary(method) && matches(method));
}

export function withinPointcut(type: ClassPattern): Pointcut {
  const matches = memberMatcher(type, '*');
  return pointcutOf((method) => isCodeOfClass(method) && matches(method), isOrdinary);
}

export function kindPointcut(kind: MemberKind, type: ClassPattern, name: string): Pointcut {
  const matches = memberMatcher(type, name);
  return pointcutOf((method) => method.kind === kind && matches(method));
}

export function functionPointcut(name: string): Pointcut {
  const fits = compileGlob(name);
  return pointcutOf((method) => method.kind === 'function' && fits(contextOf(method).isUnnamed ? '' : method.name));
}

/** It selects an accessor only for a required annotation that it names, without which the accessor could not be used. */
export function annotationPointcut(name: string): Pointcut {
  const fits = compileGlob(name);
  const isRequiredOn = (accessor: Method): boolean =>
    annotationsOf(accessor).some(([it]) => nameOf(it) === name && traitsOfAnnotation(it).isCheck);
  const pointcut = pointcutOf(
    (method) =>
      isAccessor(method)
        ? isRequiredOn(method)
        : isCodeOfClass(method) && annotationsOf(method).some(([annotation]) => fits(nameOf(annotation))),
    (method) => isOrdinary(method) || isAccessor(method),
  );
  return { ...pointcut, annotations: name.includes('*') ? [] : [name] };
}

function isCodeOfClass(method: Method): boolean {
  return isOrdinary(method) || method.kind === 'constructor';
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

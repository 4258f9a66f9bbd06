// What the annotations of the ready-made advisors have in common.
import { IS_CHECK_AHEAD, annotationsOf, defineAnnotation, isOnClass } from '../aop/for-ready-made.js';
import type { AnnotationTraits, StartedCall } from '../aop/for-ready-made.js';
import { annotatedWith } from '../aop/index.js';
import type { Annotation, AnnotationDecorator, AnnotationOptions, Invocation, MarkedMember } from '../aop/index.js';
import { and, ofKind, or, type AnyClass, type Matcher, type Method } from '../index.js';
import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { valueLabel } from '../support/labels.js';
import { sharedState } from '../support/shared-state.js';

/** Any method. */
export type AnyMethod = (...args: never) => unknown;

/** A standard or legacy decorator that the compiler accepts only on a method of the type `Fn`. */
export interface MethodDecoratorFor<Fn> {
  // `Fn` is read from the context, because the first argument of a legacy decorator is the prototype.
  (method: unknown, context: { readonly kind: 'method'; readonly access: { get(object: never): Fn } }): void;
  (target: object, key: string | symbol, descriptor: { value?: Fn }): void;
}

/** A decorator for a class, or for a method that gives a promise or a thenable. */
export interface AsyncDecorator extends MethodDecoratorFor<(...args: never) => PromiseLike<unknown>> {
  (type: AnyClass, context?: { readonly kind: 'class' }): void;
}

/** Lets `annotatedWith` and `getAnnotation` take an annotation that has a stricter call signature of its own. */
export type ReadableAnnotation<Value> = (this: never, value?: Value) => AnnotationDecorator;

/** All copies of the package share the annotation, so that an advisor from one serves a class marked by another. */
export function sharedAnnotation<Value>(
  name: string,
  options: AnnotationOptions<Value>,
  traits: Partial<AnnotationTraits> = {},
): Annotation<Value> {
  return sharedState(`annotation ${name}`, () => defineAnnotation(name, options, traits));
}

/** Every mark that bears on the member, nearest first: its own, those of what it overrides, then those of the classes. */
export function marksOn<Value>(method: Method, annotation: Annotation<Value>): { value: Value; isOnClass: boolean }[] {
  return [...new Set(annotationsOf(method))]
    .filter(([marked]) => marked === annotation)
    .map((marking) => ({ value: marking[1] as Value, isOnClass: isOnClass(marking) }));
}

/** Whether a required check has yet to run for this call. Until it has, advice must not answer without proceeding. */
export function isCheckAhead(call: Invocation): boolean {
  // The invocations of hot code lack this, and a member with a required annotation never has hot code.
  return (call as StartedCall)[IS_CHECK_AHEAD]?.() ?? false;
}

/** An annotation on a class also matches its accessors and its constructor, which these advisors must leave alone. */
export function methodsMarked<Value>(annotation: Annotation<Value>): Matcher {
  return and(annotatedWith(annotation), or(ofKind('method'), ofKind('field')));
}

/** Refuses accessors, parameters and generators. A generator's body runs only after its call has returned. */
export function checkMarked(annotation: string, member: MarkedMember): void {
  if (!member.isGenerator && (member.kind === 'method' || member.kind === 'field')) return;
  const what = member.isGenerator ? 'generator' : member.kind;
  throw new CglibError(
    'INVALID_ARGUMENT',
    `@${annotation} cannot mark the ${what} ${String(member.name)}. Put it on a method that does its work when called.`,
  );
}

export function checkName(name: unknown, subject: string): void {
  if (typeof name !== 'string' || name === '') throw wrongValue(subject, 'a string that is not empty', name);
}

export function plainResultError(annotation: string, method: Method, result: unknown): CglibError {
  return new CglibError(
    'INVALID_ADVICE',
    `${String(method)} is marked @${annotation}, so it must give a promise, but it gave ` +
      `${typeof result === 'object' ? valueLabel(result) : `a result of type ${typeof result}`}. Make the method async.`,
  );
}

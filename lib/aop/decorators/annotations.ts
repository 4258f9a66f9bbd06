import { checkBoolean, checkFunction, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import type { Matcher } from '../../describe/matchers.js';
import { isMethod, type Method } from '../../describe/method.js';
import { checkOptions } from '../../support/known-options.js';
import type { AnyClass } from '../../support/types.js';
import { isExtendable, isFunction, nameOf } from '../../support/values.js';
import type { Advisor } from '../advisors/advice.js';
import { markingsThatAddUp } from './added-markings.js';
import {
  addAnnotation,
  annotationsOf,
  annotationsOfClass,
  annotationsOfParameters,
  isAnnotation,
  markingsBeside,
  traitsOfAnnotation,
  type AnnotationTraits,
  type Marking,
} from './annotation-store.js';
import { defineMetadataSymbol, mark } from './decorators.js';
import { markedMemberOf, type MarkedMember } from './marked-member.js';
import { markRequired } from '../required/require.js';
import type { Requirement } from '../required/requirements.js';
import { asMatcher, pointcutOf } from '../pointcut/pointcut.js';

/** Works as a standard and as a legacy decorator, on a class or a member. A legacy one can mark a method's parameter. */
export type AnnotationDecorator = (target: unknown, contextOrKey?: unknown, descriptor?: unknown) => void;

/** A marker decorator such as `@Transactional()`. Its value defaults to `{}`. */
export type Annotation<Value = object> = (
  ...value: object extends Value ? [value?: Value] : [value: Value]
) => AnnotationDecorator;

/** Options of {@link createAnnotation}. */
export interface AnnotationOptions<Value = object> {
  /**
   * With `true`, the body of a marked method runs only under an advisor whose pointcut names this annotation. Any other
   * call fails with `NOT_ADVISED`. A function narrows that: it says whether such an advisor counts for a marked value.
   */
  readonly required?: boolean | ((advisor: Advisor, value: Value) => boolean) | undefined;
  /** Runs whenever something is marked, and throws to refuse a wrong value or member. A class has no `member`. */
  readonly check?: ((value: Value, member: MarkedMember | undefined) => void) | undefined;
}

/**
 * Makes a marker decorator. `name` is what `@annotation(name)` matches in a pointcut.
 *
 * @example
 * ```ts
 * import { advise, annotatedWith, createAnnotation } from 'cglib-ts/aop';
 *
 * const Audited = createAnnotation('Audited', { required: true });
 *
 * class Users {
 *   @Audited()
 *   remove(id: number) {}
 * }
 *
 * const audit = { pointcut: annotatedWith(Audited), advice: { before: (method: object) => console.log(`${method}`) } };
 * new (advise(Users, [audit]))().remove(7); // → Users.remove
 * ```
 */
export function createAnnotation<Value = object>(
  name: string,
  options: AnnotationOptions<Value> = {},
): Annotation<Value> {
  return defineAnnotation(name, options, {});
}

/** `createAnnotation`, with the traits that the ready-made annotations need. */
export function defineAnnotation<Value>(
  name: string,
  options: AnnotationOptions<Value>,
  ownTraits: Partial<AnnotationTraits>,
): Annotation<Value> {
  if (typeof name !== 'string' || name === '')
    throw wrongValue('The name of an annotation', 'a string that is not empty', name);
  checkOptions(options, 'createAnnotation()', ['required', 'check']);
  const { required = false, check } = options;
  if (!isFunction(required)) checkBoolean(required, `The required option of @${name}`);
  if (check !== undefined) checkFunction(check, `The check option of @${name}`);
  const accepts = required === true || required === false ? undefined : (required as Requirement['accepts']);
  const isRequired = required !== false;
  const traits = { isRequired, isCheck: isRequired, isForPromises: false, isPerBody: false, ...ownTraits };
  defineMetadataSymbol();

  const annotation = (...values: unknown[]): AnnotationDecorator => {
    if (values.length > 1) {
      throw new CglibError('INVALID_ARGUMENT', `@${name} takes one value at most. As a decorator, write @${name}().`);
    }
    const [value = {}] = values;
    return (...call) => {
      const [target, contextOrKey, descriptor] = call;
      // On a parameter, a legacy decorator gets the position in place of a descriptor.
      const position = typeof descriptor === 'number' ? descriptor : undefined;
      if (position !== undefined && contextOrKey === undefined) {
        throw new CglibError(
          'INVALID_ARGUMENT',
          `@${name}() cannot mark a constructor's parameter. Put it on a class, a member or a method's parameter.`,
        );
      }
      check?.(value as Value, markedMemberOf(call));
      const marking: Marking = [annotation, value, position];
      if (required) return markRequired(call, { marking, traits, accepts });
      return mark(target, contextOrKey, marking, name);
    };
  };
  addAnnotation(Object.defineProperty(annotation, 'name', { value: name }), traits);
  return annotation;
}

/** Matches a member that has the annotation, overrides one that has it, or whose class has it. */
export function annotatedWith<Value>(annotation: Annotation<Value>): Matcher {
  checkAnnotation(annotation);
  const pointcut = pointcutOf((method) => annotationsOf(method).some(([found]) => found === annotation));
  return asMatcher({ ...pointcut, annotations: [annotation] }, `annotatedWith(${nameOf(annotation)})`);
}

/** The value of the nearest such annotation on a member or a class, or `undefined` if there is none. */
export function getAnnotation<Value>(subject: Method | AnyClass, annotation: Annotation<Value>): Value | undefined {
  return nearestMarking(subject, annotation, 'getAnnotation')?.[1] as Value | undefined;
}

/**
 * All values of an annotation that is repeated, in written order. They come from the nearest declaration that has the
 * annotation, so those on a member replace those on the member that it overrides and those on its class. For a required
 * annotation, the values on a subclass are added to those of a member that it inherits.
 *
 * @example
 * ```ts
 * import { createAnnotation, getAnnotations } from 'cglib-ts/aop';
 *
 * const Role = createAnnotation<string>('Role');
 *
 * @Role('clerk')
 * @Role('manager')
 * class Orders {}
 *
 * console.log(getAnnotations(Orders, Role).join()); // → clerk,manager
 * ```
 */
export function getAnnotations<Value>(subject: Method | AnyClass, annotation: Annotation<Value>): Value[] {
  const nearest = nearestMarking(subject, annotation, 'getAnnotations');
  const markings = new Set(nearest && markingsBeside(nearest));
  if (nearest && isMethod(subject) && traitsOfAnnotation(annotation).isCheck) {
    for (const marking of markingsThatAddUp(subject, annotation)) markings.add(marking);
  }
  return [...markings]
    .filter(([found, , position]) => found === annotation && position === undefined)
    .map(([, value]) => value as Value);
}

/** For each parameter of a method, the value of the nearest such annotation, or `undefined` if there is none. */
export function getParameterAnnotations<Value>(method: Method, annotation: Annotation<Value>): (Value | undefined)[] {
  checkAnnotation(annotation);
  if (!isMethod(method)) throw wrongValue('The first argument of getParameterAnnotations()', 'a Method', method);
  const markings = annotationsOfParameters(method);
  // A method's `length` leaves out the parameters that have defaults.
  const length = Math.max(method.length, ...markings.map(([, , position]) => position! + 1));
  return Array.from(
    { length },
    (_, index) =>
      markings.find(([found, , position]) => found === annotation && position === index)?.[1] as Value | undefined,
  );
}

function nearestMarking(subject: Method | AnyClass, annotation: object, caller: string): Marking | undefined {
  checkAnnotation(annotation);
  if (!isMethod(subject) && !isExtendable(subject)) {
    throw wrongValue(`The first argument of ${caller}()`, 'a Method or a class', subject);
  }
  const markings = isMethod(subject) ? annotationsOf(subject) : annotationsOfClass(subject);
  return markings.find(([found]) => found === annotation);
}

function checkAnnotation(annotation: object): void {
  if (!isAnnotation(annotation)) throw wrongValue('The annotation', 'a result of createAnnotation()', annotation);
}

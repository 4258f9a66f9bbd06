import { checkClass, checkFunction, checkList, wrongValue } from '../support/checks.js';
import type { CglibErrorCode } from '../support/error.js';
import { compileGlob } from '../support/glob.js';
import { classLabel, memberLabel } from '../support/labels.js';
import { sharedState } from '../support/shared-state.js';
import { checkKind, traitsOf, type MemberKind, type Method } from './method.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import { isDeclaredClass, isFunction, isMemberKey, nameOf } from '../support/values.js';

/** Selects members. Any function of this shape is a matcher. The library's own print as they were written. */
export type Matcher = (method: Method) => boolean;

/** Matches a member whose name fits one of the globs (`'find*'`), regular expressions or symbols. */
export function named(...patterns: (string | RegExp | symbol)[]): Matcher {
  const tests = atLeastOne(patterns, 'named').map(nameTest);
  return printedAs(
    () => `named(${patternsLabel(patterns)})`,
    (method) => tests.some((test) => test(method.name)),
  );
}

/** Matches a member written in the body of one of these classes, not one that they inherit. */
export function declaredBy(...classes: AnyClass[]): Matcher {
  for (const type of atLeastOne(classes, 'declaredBy')) checkClass(type, 'An argument of declaredBy()');
  return printedAs(
    () => `declaredBy(${classes.map(classLabel).join(', ')})`,
    (method) => classes.includes(method.declaringClass),
  );
}

/** Matches a member of one of these kinds. */
export function ofKind(...kinds: MemberKind[]): Matcher {
  for (const kind of atLeastOne(kinds, 'ofKind')) checkKind(kind, 'An argument of ofKind()');
  return printedAs(
    () => `ofKind(${patternsLabel(kinds)})`,
    (method) => kinds.includes(method.kind),
  );
}

/** Matches a member declared `async`. Both `isAsync` and `isAsync()` are that matcher. */
export function isAsync(): Matcher;
/** Whether the member is declared `async`. That is also true of an async generator. */
export function isAsync(method: Method): boolean;
export function isAsync(method?: Method): Matcher | boolean {
  return method === undefined ? isAsync : method.isAsync;
}
printedAs(() => 'isAsync', isAsync);

/** Matches when all of the matchers do. */
export function and(...matchers: Matcher[]): Matcher {
  for (const matcher of matchers) checkMatcher(matcher, 'An argument of and()');
  return combined('and', matchers, (method) => matchers.every((matcher) => ask(matcher, method)));
}

/** Matches when any of the matchers does. */
export function or(...matchers: Matcher[]): Matcher {
  for (const matcher of matchers) checkMatcher(matcher, 'An argument of or()');
  return combined('or', matchers, (method) => matchers.some((matcher) => ask(matcher, method)));
}

/** Matches when the matcher does not. */
export function not(matcher: Matcher): Matcher {
  checkMatcher(matcher, 'The argument of not()');
  return combined('not', [matcher], (method) => !ask(matcher, method));
}

interface Combination {
  readonly operator: 'and' | 'or' | 'not';
  readonly operands: readonly Matcher[];
}

const combinations = sharedState('combined matchers', () => new WeakMap<Matcher, Combination>());

function combined(operator: Combination['operator'], operands: readonly Matcher[], matcher: Matcher): Matcher {
  combinations.set(matcher, { operator, operands });
  return printedAs(() => `${operator}(${operands.map(matcherLabel).join(', ')})`, matcher);
}

/** Makes `String(matcher)` give this text. */
export function printedAs(text: () => string, matcher: Matcher): Matcher {
  return Object.defineProperty(matcher, 'toString', { value: text, writable: true, configurable: true });
}

/** A matcher as it was written. A user's own function goes by its name, or else by its source on one line. */
function matcherLabel(matcher: Matcher): string {
  if (Object.hasOwn(matcher, 'toString')) return String(matcher);
  return nameOf(matcher) || String(matcher).replace(/\s*\n\s*/g, ' ');
}

/** Names, globs and regular expressions as a list of arguments. */
export function patternsLabel(patterns: readonly (string | RegExp | symbol)[]): string {
  const quoted = (text: string): string =>
    text.includes("'") ? JSON.stringify(text) : `'${JSON.stringify(text).slice(1, -1)}'`;
  return patterns.map((pattern) => (typeof pattern === 'string' ? quoted(pattern) : String(pattern))).join(', ');
}

/** AOP looks inside a combination, because an operand's answer may depend on each call's target. */
export function combinationOf(matcher: Matcher): Combination | undefined {
  return combinations.get(matcher);
}

/** A promise or a generator is truthy, so such a function would say yes to everything. */
export function checkPredicate(value: unknown, subject: string, code?: CglibErrorCode): void {
  checkFunction(value, subject, code);
  const { isAsync, isGenerator } = traitsOf(value as AnyFunction);
  if (isAsync || isGenerator || isDeclaredClass(value as AnyFunction)) {
    throw wrongValue(subject, 'a plain function that answers true or false at once', value, code);
  }
}

export function checkMatcher(value: unknown, subject: string, code?: CglibErrorCode): void {
  // Three parameters or more suggest a callback in the matcher's place.
  if (!isFunction(value) || traitsOf(value).length > 2) {
    throw wrongValue(subject, "a function of one Method, such as named('find*')", value, code);
  }
  checkPredicate(value, subject, code);
}

/** One exact name or a list of them, as a list. */
export function checkNames(names: unknown, owner: string): MemberKey[] {
  const list = Array.isArray(names) ? checkList<unknown>(names, owner) : [names];
  const wrong = list.findIndex((name) => !isMemberKey(name));
  if (list.length > 0 && wrong < 0) return list as MemberKey[];
  throw wrongValue(`A member's name in ${owner}`, 'a string or a symbol', list[wrong]);
}

/** An annotation, or `named` itself, answers with a function, which would count as yes. */
export function ask(matcher: Matcher, method: Method): boolean {
  const answer: unknown = matcher(method);
  if (!isFunction(answer)) return Boolean(answer);
  const subject = `The answer of the matcher ${nameOf(matcher) || '(anonymous)'} for ${memberLabel(method)}`;
  throw wrongValue(subject, 'true or false (for an annotation, use annotatedWith)', answer);
}

function atLeastOne<Item>(items: Item[], matcher: string): Item[] {
  if (items.length === 0) throw wrongValue(`The first argument of ${matcher}()`, 'given', undefined);
  return items;
}

function nameTest(pattern: string | RegExp | symbol): (name: MemberKey) => boolean {
  if (typeof pattern === 'string') return compileGlob(pattern);
  if (typeof pattern === 'symbol') return (name) => name === pattern;
  return regExpTest(pattern, 'An argument of named()', 'a glob, a RegExp or a symbol');
}

export function regExpTest(pattern: RegExp, subject: string, expected: string): (text: MemberKey) => boolean {
  if (Object.prototype.toString.call(pattern) !== '[object RegExp]') throw wrongValue(subject, expected, pattern);
  // Unlike test(), search() keeps no position between calls when the expression has the g flag.
  return (text) => typeof text === 'string' && text.search(pattern) >= 0;
}

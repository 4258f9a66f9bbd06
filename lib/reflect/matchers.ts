import { checkClass, checkFunction, wrongValue } from './checks.js';
import { compileGlob } from './glob.js';
import { checkKind, type MemberKind, type Method } from './method.js';
import type { AnyClass, MemberKey } from './types.js';

/** Selects members. Any function of this shape is a matcher. */
export type Matcher = (method: Method) => boolean;

/** Matches a member whose name fits one of the globs (`'find*'`), regular expressions or symbols. */
export function named(...patterns: (string | RegExp | symbol)[]): Matcher {
  const tests = atLeastOne(patterns, 'named').map(nameTest);
  return (method) => tests.some((test) => test(method.name));
}

/** Matches a member written in the body of one of these classes, not one that they inherit. */
export function declaredBy(...classes: AnyClass[]): Matcher {
  for (const type of atLeastOne(classes, 'declaredBy')) checkClass(type, 'An argument of declaredBy()');
  return (method) => classes.includes(method.declaringClass);
}

/** Matches a member of one of these kinds. */
export function ofKind(...kinds: MemberKind[]): Matcher {
  for (const kind of atLeastOne(kinds, 'ofKind')) checkKind(kind, 'An argument of ofKind()');
  return (method) => kinds.includes(method.kind);
}

/** Matches a member declared `async`. Both `isAsync` and `isAsync()` are that matcher. */
export function isAsync(): Matcher;
export function isAsync(method: Method): boolean;
export function isAsync(method?: Method): Matcher | boolean {
  return method === undefined ? isAsync : method.isAsync;
}

/** Matches when all of the matchers do. */
export function and(...matchers: Matcher[]): Matcher {
  for (const matcher of matchers) checkFunction(matcher, 'An argument of and()');
  return (method) => matchers.every((matcher) => matcher(method));
}

/** Matches when any of the matchers does. */
export function or(...matchers: Matcher[]): Matcher {
  for (const matcher of matchers) checkFunction(matcher, 'An argument of or()');
  return (method) => matchers.some((matcher) => matcher(method));
}

/** Matches when the matcher does not. */
export function not(matcher: Matcher): Matcher {
  checkFunction(matcher, 'The argument of not()');
  return (method) => !matcher(method);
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

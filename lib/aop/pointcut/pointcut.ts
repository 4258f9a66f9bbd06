// A pointcut whose answer can depend on each call's target, and how such pointcuts combine.
import { ask, combinationOf, printedAs, type Matcher } from '../../describe/matchers.js';
import { contextOf, type Method } from '../../describe/method.js';
import { sharedState } from '../../support/shared-state.js';
import { nameOf } from '../../support/values.js';

/**
 * What is left to test when a member's class does not settle the answer, as in AspectJ. It is given the target's
 * prototype, or for a static member the target itself.
 */
export type Residue = (type: object | null) => boolean;

export type Answer = boolean | Residue;

export interface Pointcut {
  /** Whether the member is advised. */
  readonly selects: (method: Method) => Answer;
  /**
   * Whether the member meets the condition. `within(A)` selects no constructor, yet it holds for that of `A`, so it
   * can narrow an operand that does select constructors.
   */
  readonly holds: (method: Method) => Answer;
  /** Classes and prototypes to try its residues on, without waiting for a call. */
  readonly knownTypes?: readonly object[];
  /** The annotations that it names outside any negation: by reference, or by a name that is no glob. */
  readonly annotations?: readonly (object | string)[];
}

const behindMatchers = sharedState('pointcuts of matchers', () => new WeakMap<Matcher, Pointcut>());

/** Methods and function-valued fields. An expression has to ask for any other kind of member. */
export function isOrdinary({ kind }: Method): boolean {
  return kind === 'method' || kind === 'field';
}

/** The pointcut selects the members for which it holds, if they are of a kind that it `takesIn`. */
export function pointcutOf(holds: Pointcut['holds'], takesIn?: Matcher): Pointcut {
  return { holds, selects: takesIn ? (method) => takesIn(method) && holds(method) : holds };
}

/** The answer for an object of the very class in which the member was found. */
export function settle(answer: Answer, method: Method): boolean {
  return typeof answer === 'boolean' ? answer : answer(contextOf(method).owner);
}

/** Whether the pointcut asks for exactly this annotation, outside any negation. */
export function namesAnnotation({ annotations = [] }: Pointcut, annotation: object): boolean {
  return annotations.includes(annotation) || annotations.includes(nameOf(annotation));
}

/** A matcher to hand to users, which prints as `text`. From it `pointcutBehind` gets the residues back. */
export function asMatcher(pointcut: Pointcut, text: string): Matcher {
  const matcher = printedAs(
    () => text,
    (method) => settle(pointcut.selects(method), method),
  );
  behindMatchers.set(matcher, pointcut);
  return matcher;
}

/** With the residues of a matcher that `asMatcher` made, also where `and`, `or` or `not` has been put around it. */
export function pointcutBehind(matcher: Matcher): Pointcut {
  const combination = combinationOf(matcher);
  if (!combination) return behindMatchers.get(matcher) ?? pointcutOf((method) => ask(matcher, method));
  const terms = combination.operands.map(pointcutBehind);
  if (combination.operator === 'not') return negationOf(terms[0]);
  const holds = (method: Method): Answer => combine(combination.operator === 'or', terms, (term) => term.holds(method));
  return { ...pointcutOf(holds), ...mentionedBy(terms) };
}

/** Whether a matcher may be the user's own function, which can answer differently the next time. */
export function canChangeAnswer(matcher: Matcher): boolean {
  return combinationOf(matcher)?.operands.some(canChangeAnswer) ?? !behindMatchers.has(matcher);
}

/** `||` */
export function anyOf(terms: readonly Pointcut[]): Pointcut {
  return {
    holds: (method) => combine(true, terms, (term) => term.holds(method)),
    selects: (method) => combine(true, terms, (term) => term.selects(method)),
    ...mentionedBy(terms),
  };
}

/** `&&` */
export function allOf(terms: readonly Pointcut[]): Pointcut {
  const holds: Pointcut['holds'] = (method) => combine(false, terms, (term) => term.holds(method));
  const steps = [anyOf(terms).selects, holds];
  return {
    holds,
    selects: (method) => (isOrdinary(method) ? holds(method) : combine(false, steps, (step) => step(method))),
    ...mentionedBy(terms),
  };
}

/** `!` */
export function negationOf(term: Pointcut, takesIn?: Matcher): Pointcut {
  return pointcutOf((method) => {
    const answer = term.holds(method);
    return typeof answer === 'boolean' ? !answer : (type) => !answer(type);
  }, takesIn);
}

function mentionedBy(terms: readonly Pointcut[]): Pick<Pointcut, 'knownTypes' | 'annotations'> {
  return {
    knownTypes: terms.flatMap(({ knownTypes = [] }) => knownTypes),
    annotations: terms.flatMap(({ annotations = [] }) => annotations),
  };
}

/** One `decisive` answer settles the whole: `true` for `||`, and `false` for `&&`. */
function combine<Term>(decisive: boolean, terms: readonly Term[], answerOf: (term: Term) => Answer): Answer {
  const residues: Residue[] = [];
  for (const term of terms) {
    const answer = answerOf(term);
    if (answer === decisive) return decisive;
    if (typeof answer === 'function') residues.push(answer);
  }
  if (residues.length < 2) return residues[0] ?? !decisive;
  return (type) => {
    for (const residue of residues) if (residue(type) === decisive) return decisive;
    return !decisive;
  };
}

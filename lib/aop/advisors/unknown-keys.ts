// A misspelt key would be ignored in silence: `{ pointcat, advice }` advises every method, and `befor` none.
import { CglibError } from '../../support/error.js';
import { isInfrastructure } from '../../support/infrastructure.js';
import { checkOptions, checkSpelling } from '../../support/known-options.js';
import type { Members } from '../../support/types.js';
import { isFunction, isRootPrototype, ownValue, parentOf } from '../../support/values.js';

const ADVISOR_KEYS = ['advice', 'pointcut', 'order', 'when', 'name'];

/** What other AOP libraries call them, in lower case. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  matcher: 'pointcut',
  around: 'invoke',
  afterreturn: 'afterReturning',
  afterthrow: 'afterThrowing',
};

/**
 * An instance of a class may hold state of its own, and a plain object the state that its `when` reads. A copy of a
 * ready-made advisor has that one's members.
 */
export function checkAdvisorKeys(advisor: object): void {
  const keys = Object.keys(advisor).filter((key) => !ADVISOR_KEYS.includes(key));
  if (keys.length === 0) return;
  checkSpelling(keys, ADVISOR_KEYS, 'INVALID_ADVICE', OTHER_NAMES);
  const prototype = parentOf(advisor);
  if (prototype !== null && !isRootPrototype(prototype)) return;
  // A copy whose advice has been wrapped is told by the three keys that every ready-made advisor has.
  const mayBeReadyMade =
    isInfrastructure(advisor) || ('name' in advisor && 'order' in advisor && 'pointcut' in advisor);
  const when = ownValue(advisor, 'when');
  const isReadByWhen = (key: string): boolean => isFunction(when) && String(when).includes(`this.${key}`);
  const unknown = keys.filter((key) => !(mayBeReadyMade && isReadyMadeMember(advisor, key)) && !isReadByWhen(key));
  checkOptions(Object.fromEntries(unknown.map((key) => [key, true])), 'An advisor', ADVISOR_KEYS, 'INVALID_ADVICE');
}

function isReadyMadeMember(advisor: object, key: string): boolean {
  return key === 'database' || isFunction(ownValue(advisor, key));
}

/** Advice may hold any state, so only functions are looked at, and what belongs on the advisor. */
export function checkAdviceKeys(advice: object, kinds: readonly string[]): void {
  const known = [...kinds, 'errorType'];
  const keys = Object.keys(advice).filter((key) => !known.includes(key));
  if (keys.length === 0) return;
  const functions = keys.filter((key) => isFunction(ownValue(advice, key)));
  checkSpelling(
    functions,
    known.filter((key) => !(key in advice)),
    'INVALID_ADVICE',
    OTHER_NAMES,
  );
  if (keys.includes('pointcut') && (advice as Members).advice !== advice) {
    throw new CglibError(
      'INVALID_ADVICE',
      'The pointcut stands in the advice. Put it beside that: { pointcut, advice }.',
    );
  }
}

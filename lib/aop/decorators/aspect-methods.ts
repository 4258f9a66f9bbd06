// Which methods of an aspect are advice. The marks are kept with the annotations.
import { CglibError } from '../../support/error.js';
import { sharedState } from '../../support/shared-state.js';
import type { MemberKey } from '../../support/types.js';
import { chainOf, isFunction, isObject, isRootPrototype, ownValue } from '../../support/values.js';
import type { Advice, Advisor } from '../advisors/advice.js';
import type { AdviceKind } from '../advisors/advisors.js';
import { addMarking, markingsOnMember, type Marking } from './annotation-store.js';
import { defineMetadataSymbol, mark, type DecoratorContext } from './decorators.js';

/** What an advice decorator says of a method. */
export interface AdviceDeclaration extends Pick<Advisor, 'pointcut' | 'order'>, Pick<Advice, 'errorType'> {
  readonly kind: AdviceKind;
  readonly when: Advisor['when'];
}

const ADVICE = sharedState('advice marker', () => ({}));
/** In any class. NestJS asks of every provider whether it is an aspect, and other names need no look-up. */
const adviceNames = sharedState('names of advice methods', () => new Set<MemberKey>());

/** Takes the first two arguments of a standard or a legacy decorator. */
export function declareAdvice(
  subject: unknown,
  contextOrKey: unknown,
  declaration: AdviceDeclaration,
  decorator: string,
): void {
  const context = isObject(contextOrKey) ? (contextOrKey as DecoratorContext) : undefined;
  const isPublicMethod = context
    ? context.kind === 'method' && !context.static && !context.private
    : isObject(subject) && !isFunction(subject) && isFunction(ownValue(subject, contextOrKey as MemberKey));
  if (!isPublicMethod) {
    throw new CglibError(
      'INVALID_ADVICE',
      `@${decorator}() cannot mark this. Put it on a method that is neither static nor #private.`,
    );
  }
  const marking: Marking = [ADVICE, { ...declaration }];
  mark(subject, contextOrKey, marking, decorator);
  adviceNames.add(context ? context.name : (contextOrKey as MemberKey));
  if (context && !context.metadata) markPrototypeLater(context, marking);
}

/** The advice of an aspect or its prototype. An override keeps the marks that it inherits, unless it has its own. */
export function declaredAdvice(start: object): (AdviceDeclaration & { readonly name: MemberKey })[] {
  const byName = new Map<MemberKey, AdviceDeclaration[]>();
  for (const holder of chainOf(start).reverse()) {
    if (isRootPrototype(holder)) continue;
    for (const name of Reflect.ownKeys(holder)) {
      if (!adviceNames.has(name)) continue;
      const markings = [...new Set(markingsOnMember(holder, false, name))].filter(([marker]) => marker === ADVICE);
      if (markings.length > 0)
        byName.set(
          name,
          markings.map(([, declaration]) => declaration as AdviceDeclaration),
        );
    }
  }
  return [...byName].flatMap(([name, declarations]) => declarations.map((declaration) => ({ ...declaration, name })));
}

/**
 * Without a metadata object only the function is marked, and another decorator may replace that. The first instance
 * shows which prototype holds the method. Later classes do get a metadata object.
 */
function markPrototypeLater(context: DecoratorContext, marking: Marking): void {
  defineMetadataSymbol();
  let isMarked = false;
  context.addInitializer?.(function () {
    if (isMarked) return;
    isMarked = true;
    addMarking(
      chainOf(this).findLast((holder) => Object.hasOwn(holder, context.name))!,
      false,
      context.name,
      marking,
    );
  });
}

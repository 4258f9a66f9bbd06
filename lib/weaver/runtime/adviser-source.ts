import type { FunctionAdviser } from '../../aop/advised-functions.js';
import { annotationLookups } from '../../aop/annotation-store.js';
import type { Method } from '../../describe/method.js';
import type { ClassRecord } from '../protocol.js';

/** Asks a list of advisors about a member. */
export type AdviserSource = (method: Method) => FunctionAdviser | undefined;

export interface Answer {
  readonly adviser: FunctionAdviser | undefined;
  /** Decorators run after the class has reported in, so until then an answer that rests on annotations is not final. */
  readonly mayChange: boolean;
}

export function ask(adviserOf: AdviserSource, method: Method, record: ClassRecord): Answer {
  const lookups = annotationLookups();
  const adviser = adviserOf(method);
  return { adviser, mayChange: !record.isComplete && annotationLookups() !== lookups };
}

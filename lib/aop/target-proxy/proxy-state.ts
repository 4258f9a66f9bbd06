// How a proxy leads to what it was made from.
import type { CallbackTable } from '../../plan/plan.js';
import type { Members } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import type { Advised } from './advised.js';

/** One key for all these classes, because a proxy changes class when its advice changes. */
export const TABLE_KEY = Symbol('CGLIB$CALLBACKS');

/** For the receiver of a call or a read, which may also inherit from a proxy. */
export function advisedOf(value: unknown): Advised | undefined {
  const table = isObject(value) ? ((value as Members)[TABLE_KEY] as CallbackTable | undefined) : undefined;
  return table?.advised as Advised | undefined;
}

/** For any object of the user's. A mock or an RPC stub answers every name, so it is not asked for ours. */
export function advisedIfProxy(value: object | undefined): Advised | undefined {
  return value && Object.hasOwn(value, TABLE_KEY) ? advisedOf(value) : undefined;
}

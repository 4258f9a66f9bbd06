// How a proxy leads to what it was made from.
import type { CallbackTable } from '../../codegen/plan.js';
import type { Members } from '../../reflect/types.js';
import { isObject } from '../../reflect/values.js';
import type { Advised } from './advised.js';

/** One key for all these classes, because a proxy changes class when its advice changes. */
export const TABLE_KEY = Symbol('CGLIB$CALLBACKS');

export function tableShownBy(value: unknown): CallbackTable | undefined {
  return isObject(value) ? ((value as Members)[TABLE_KEY] as CallbackTable | undefined) : undefined;
}

export function advisedOf(value: unknown): Advised | undefined {
  return tableShownBy(value)?.advised as Advised | undefined;
}

// Advice for functions that no override can reach: fields, and the members of woven classes.
import type { Invoker } from '../plan/plan.js';
import type { Definer } from '../load/definer.js';
import { userClassOf } from '../load/user-class.js';
import { methodOf, type MemberKind, type Method } from '../describe/method.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import { isCallableMember } from '../support/values.js';
import type { CheckedAdvisor } from './advisors.js';
import { adviceSlots, adviceSteps } from './chain/advice-steps.js';
import { calleeSlots, chainRoute, onCallee } from './chain/chain-route.js';

export type Run = (self: unknown, args: unknown[]) => unknown;

/** Puts advice around `original`. The advice's target is `instance`, or without one each call's receiver. */
export type FunctionAdviser = (original: AnyFunction, instance?: object) => Run;

/** `undefined` if no advisor matches. */
export function functionAdviser(
  method: Method,
  advisors: readonly CheckedAdvisor[],
  definer: Definer,
): FunctionAdviser | undefined {
  const steps = adviceSteps(method, advisors);
  if (steps.length === 0) return undefined;
  const route = chainRoute(method.kind === 'field' ? 'target' : undefined, steps, onCallee('self'));
  const invoke: Invoker = definer.defineInvoker(method, route);
  const makeTable = definer.tableMaker();
  const slots = adviceSlots(advisors);
  return (original, target) => {
    const table = makeTable({ ...slots, ...calleeSlots(original), target });
    return (self, args) => invoke(self, table, args);
  };
}

/** The functions in an array, such as a list of listeners, are its data and have to keep their identity. */
export function isFunctionField(holder: object, name: MemberKey, value: unknown): value is AnyFunction {
  return isCallableMember(name, value) && !(holder instanceof Array && typeof name === 'string' && /^\d+$/.test(name));
}

/** One Method for a member that instances hold themselves, however many instances there are. */
export function ownMember(
  definer: Definer,
  owner: object | null,
  type: AnyClass,
  name: MemberKey,
  kind: MemberKind,
): Method {
  return definer.cache.remember([owner ?? type, type, 'own', kind, name], () =>
    methodOf(name, kind, userClassOf(type), { owner }),
  );
}

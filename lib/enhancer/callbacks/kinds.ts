import type { Route } from '../../plan/plan.js';
import { id } from '../../emit/syntax.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { dispatcherKind, type Dispatcher } from './dispatcher.js';
import { fixedValueKind, type FixedValue } from './fixed-value.js';
import { invocationHandlerKind, type InvocationHandler } from './invocation-handler.js';
import type { CallbackKind } from './kind.js';
import { lazyLoaderKind, type LazyLoader } from './lazy-loader.js';
import { methodInterceptorKind, type MethodInterceptor } from './method-interceptor.js';
import { noOpKind, type NoOp } from './no-op.js';

/** Anything that a member can be routed to. */
export type Callback<Instance = object> =
  MethodInterceptor<Instance> | InvocationHandler<Instance> | NoOp | FixedValue | LazyLoader | Dispatcher<Instance>;

const KINDS: readonly CallbackKind[] = [
  methodInterceptorKind,
  invocationHandlerKind,
  noOpKind,
  fixedValueKind,
  lazyLoaderKind,
  dispatcherKind,
];

/** `subject` is a function, because most calls need no message and a class's name is slow to read. */
export function kindOf(callback: unknown, subject: () => string): CallbackKind {
  let kind: CallbackKind | undefined;
  let rival: CallbackKind | undefined;
  for (const candidate of KINDS) {
    if (!candidate.recognises(callback)) continue;
    if (kind) rival = candidate;
    else kind = candidate;
  }
  if (!kind) {
    const expected = 'a function, { intercept }, { invoke }, NoOp, fixedValue(), lazyLoader() or dispatcher()';
    throw wrongValue(subject(), expected, callback, 'INVALID_CALLBACK');
  }
  if (rival) {
    throw new CglibError(
      'INVALID_CALLBACK',
      `${subject()} is both a ${kind.name} and an ${rival.name}. Make it one of them.`,
    );
  }
  return kind;
}

const slotNames: string[] = [];

/** The same string each time, because V8 has to look a new one up before it can serve as a key. */
export function slotName(index: number): string {
  return (slotNames[index] ??= `callback${index}`);
}

const knownRoutes = new Map<CallbackKind, Route[]>(KINDS.map((kind) => [kind, []]));

/** The route to the callback at `index`, unless its kind leaves members alone. */
export function routeTo(kind: CallbackKind, index: number): Route | undefined {
  const { name, emit, emitTable, link } = kind;
  if (!emit || !link) return undefined;
  const slot = slotName(index);
  return (knownRoutes.get(kind)![index] ??= {
    key: `${name}${index}`,
    emit: (emitter) => emit(emitter, id(slot)),
    emitTable,
    link: (member, stub) => link(member, stub, slot),
  });
}

// The three kinds of after-advice differ only in which outcomes they hear of.
import type { Expression } from 'estree';
import * as js from '../../emit/syntax.js';
import type { Method } from '../../describe/method.js';
import type { Advice } from '../advice.js';
import { follow, isPlainPromise, isThenable } from '../promises.js';
import { callStep, stepFunction, type Step } from './step.js';

type FullAdvice = Required<Advice<unknown>>;
type Notify = (advice: FullAdvice, outcome: unknown, method: Method, args: unknown[], target: unknown) => unknown;

interface AfterKind {
  readonly name: string;
  readonly onValue?: Notify;
  readonly onError?: Notify;
  /** The arguments that `onValue` passes before `(method, args, target)`. */
  readonly leadingArguments?: readonly Expression[];
}

const RESULT = js.id('result');
const ERROR = js.id('error');

const notifyAfter: Notify = (advice, _outcome, method, args, target) => advice.after(method, args, target);

export const afterStep = stepMaker({ name: 'after', onValue: notifyAfter, onError: notifyAfter });

export const afterReturningStep = stepMaker({
  name: 'afterReturning',
  leadingArguments: [RESULT],
  onValue: (advice, value, method, args, target) => advice.afterReturning(value, method, args, target),
});

export const afterThrowingStep = stepMaker({
  name: 'afterThrowing',
  onError: (advice, error, method, args, target) =>
    advice.errorType === undefined || error instanceof advice.errorType
      ? advice.afterThrowing(error, method, args, target)
      : undefined,
});

function stepMaker(kind: AfterKind): (key: string, slot: string) => Step {
  const { name, onValue, onError, leadingArguments = [] } = kind;
  const onPromise = promiseNotifier(kind);
  return (key, slot) => ({
    key,
    link: (next, method) => (self, callbacks, target, args) => {
      const advice = callbacks[slot] as FullAdvice;
      let result: unknown;
      try {
        result = next(self, callbacks, target, args);
      } catch (error) {
        onError?.(advice, error, method, args, target);
        throw error;
      }
      if (isPlainPromise(result)) return onPromise(advice, result, method, args, target);
      onValue?.(advice, result, method, args, target);
      return result;
    },
    emit(next, site) {
      const advice = js.member(js.CALLBACKS, slot);
      const context = [site.methodConstant, js.ARGS, js.TARGET];
      const run: js.Body = onError
        ? [
            js.declare('let', RESULT),
            js.tryCatch([js.assign(RESULT, callStep(next))], ERROR, [
              js.statement(js.call(site.import(`${name}OnError`, onError), advice, ERROR, ...context)),
              { type: 'ThrowStatement', argument: ERROR },
            ]),
          ]
        : [js.declare('const', RESULT, callStep(next))];
      return stepFunction([
        ...run,
        js.when(
          js.call(site.import('isPlainPromise', isPlainPromise), RESULT),
          js.returns(js.call(site.import(`${name}OnPromise`, onPromise), advice, RESULT, ...context)),
        ),
        // Written out, so that this member has a call site of its own for the advice.
        ...(onValue ? [js.statement(js.call(js.member(advice, name), ...leadingArguments, ...context))] : []),
        js.returns(RESULT),
      ]);
    },
  });
}

/** A promise from the advice is waited for, and its rejection replaces the call's outcome. */
function promiseNotifier({ onValue, onError }: AfterKind): Notify {
  return (advice, promise, method, args, target) =>
    follow(
      promise as Promise<unknown>,
      onValue && ((value) => thenRun(onValue(advice, value, method, args, target), () => value)),
      onError &&
        ((error) =>
          thenRun(onError(advice, error, method, args, target), () => {
            throw error;
          })),
    );
}

function thenRun(outcome: unknown, finish: () => unknown): unknown {
  return isThenable(outcome) ? Promise.resolve(outcome).then(finish) : finish();
}

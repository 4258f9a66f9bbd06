// An enhancer's two ways to say which member goes to which callback.
import { CglibError } from '../support/error.js';
import { memberLabel, valueLabel } from '../support/labels.js';
import { ask, type Matcher } from '../describe/matchers.js';
import type { Method } from '../describe/method.js';

/** Gives each member the index of its callback. It is asked when a class is planned, never on a call. */
export type CallbackFilter =
  | ((method: Method) => number)
  | {
      /** Gives the index of the callback that this member goes to. */
      accept(method: Method): number;
    };

export interface RoutingSettings {
  readonly callbacks: readonly unknown[];
  readonly filter: CallbackFilter | undefined;
  readonly routes: readonly { readonly matcher: Matcher; readonly callback: unknown }[];
}

export interface Routing {
  readonly callbacks: readonly unknown[];
  /** -1 leaves the member alone. */
  readonly indexOf: (method: Method) => number;
}

export function resolveRouting({ callbacks, filter, routes }: RoutingSettings, className: string): Routing {
  if (routes.length > 0) {
    if (callbacks.length > 0 || filter) {
      throw new CglibError(
        'CONFLICTING_ROUTES',
        `The enhancer of ${className} has both route() and indexed callbacks or a filter. Use one way; ` +
          'route(() => true, callback) takes the rest.',
      );
    }
    return {
      callbacks: routes.map(({ callback }) => callback),
      indexOf: (method) => routes.findIndex(({ matcher }) => ask(matcher, method)),
    };
  }
  if (callbacks.length === 0) {
    throw new CglibError(
      'MISSING_CALLBACK',
      `The enhancer of ${className} has no callback. Call setCallback() or route().`,
    );
  }
  if (filter) return { callbacks, indexOf: (method) => askFilter(filter, method, callbacks.length) };
  if (callbacks.length > 1) {
    throw new CglibError(
      'MISSING_FILTER',
      `The enhancer of ${className} has ${callbacks.length} callbacks and no filter to choose between them. Call setCallbackFilter().`,
    );
  }
  return { callbacks, indexOf: () => 0 };
}

function askFilter(filter: CallbackFilter, method: Method, count: number): number {
  const index = typeof filter === 'function' ? filter(method) : filter.accept(method);
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw new CglibError(
    'INVALID_FILTER_RESULT',
    `The filter answered ${valueLabel(index)} for ${memberLabel(method)}. Answer a whole number from 0 to ${count - 1}; ` +
      'NoOp is the callback that leaves a member alone.',
  );
}

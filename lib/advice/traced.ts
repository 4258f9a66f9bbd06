import type { Invocation, Outcome } from '../aop/index.js';
import { checkObject, wrongValue } from '../support/checks.js';
import { valueLabel } from '../support/labels.js';
import { classesOn, isFunction, isObject, nameOf, parentOf } from '../support/values.js';
import {
  checkAdvisorOptions,
  perMethod,
  readyMade,
  type PointcutOptions,
  type ReadyMadeAdvisor,
} from './ready-made.js';
import { warnOfFailure } from './side-work.js';

type Attributes = Record<string, string>;

// These three are the parts of @opentelemetry/api that are used, so that the package need not depend on it.
interface Span {
  setAttribute(key: string, value: string): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: Error | string): unknown;
  end(): unknown;
}

interface Tracer {
  startActiveSpan(name: string, options: { attributes: Attributes }, run: (span: Span) => unknown): unknown;
}

interface Meter {
  createHistogram(name: string, options: object): { record(value: number, attributes: Attributes): unknown };
}

/** The options of {@link traced}. */
export interface TracedOptions extends PointcutOptions {
  /** An OpenTelemetry tracer, as from `trace.getTracer('shop')`. */
  readonly tracer: Tracer;
  /** An OpenTelemetry meter. With it, each call is also recorded in the histogram `code.function.duration`. */
  readonly meter?: Meter | undefined;
}

/** OpenTelemetry's `SpanStatusCode.ERROR`. */
const STATUS_ERROR = 2;
const IN_CONTEXT = { context: true };
const HISTOGRAM = {
  description: 'Duration of calls of advised methods.',
  unit: 's',
  // The SDK's default buckets are meant for milliseconds.
  advice: {
    explicitBucketBoundaries: [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
  },
};

/**
 * An advisor that runs each call in an OpenTelemetry span named `Class.method`. The span lasts until the call has really
 * ended, and spans that begin inside a returned generator or lazy query nest under it.
 *
 * @example
 * ```ts
 * import { trace } from '@opentelemetry/api';
 * import { traced } from 'cglib-ts/advice';
 * import { instrument } from 'cglib-ts/aop';
 *
 * class Orders {
 *   async place(item: string) {}
 * }
 *
 * instrument(Orders, [traced({ tracer: trace.getTracer('shop') })]);
 * await new Orders().place('tea');
 * ```
 */
export function traced(options: TracedOptions): ReadyMadeAdvisor {
  checkAdvisorOptions('traced', options, ['tracer', 'meter', 'pointcut']);
  const { tracer, meter } = options;
  checkHas(tracer, 'startActiveSpan', 'tracer');
  if (meter !== undefined) checkHas(meter, 'createHistogram', 'meter');
  const histogram = meter?.createHistogram('code.function.duration', HISTOGRAM);
  const describe = perMethod((method) => {
    const name = String(method);
    return { name, attributes: { 'code.function.name': name } };
  });

  function end(span: Span, outcome: Outcome, attributes: Attributes, start: number): void {
    try {
      if (!outcome.ok) attributes = { ...attributes, 'error.type': recordFailure(span, outcome.error) };
      histogram?.record((performance.now() - start) / 1000, attributes);
    } finally {
      span.end();
    }
  }

  function invoke(call: Invocation): unknown {
    const { name, attributes } = describe(call.method);
    const start = histogram ? performance.now() : 0;
    return tracer.startActiveSpan(name, { attributes }, (span) =>
      call.observe((outcome) => {
        try {
          end(span, outcome, attributes, start);
        } catch (error) {
          warnOfFailure('CGLIB_TRACE', `Ending the span ${name}`, error);
        }
      }, IN_CONTEXT),
    );
  }

  return readyMade('traced', options, { invoke });
}

/** Follows OpenTelemetry's conventions for errors, and gives the `error.type`. */
function recordFailure(span: Span, error: unknown): string {
  const hasMessage = isObject(error) && typeof (error as Partial<Error>).message === 'string';
  const message = hasMessage ? (error as Error).message : typeof error === 'string' ? error : valueLabel(error);
  const type = hasMessage ? typeOf(error as Error) : '_OTHER';
  span.setAttribute('error.type', type);
  span.setStatus({ code: STATUS_ERROR, message });
  span.recordException(hasMessage ? (error as Error) : message);
  return type;
}

/** Many subclasses of Error set no `name` of their own. */
function typeOf(error: Error): string {
  if (typeof error.name === 'string' && error.name !== 'Error') return error.name;
  return classesOn(parentOf(error)).map(nameOf)[0] || 'Error';
}

function checkHas(value: unknown, method: string, option: string): void {
  const subject = `The ${option} option of traced()`;
  checkObject(value, subject);
  if (!isFunction(Reflect.get(value, method))) throw wrongValue(subject, `an OpenTelemetry ${option}`, value);
}

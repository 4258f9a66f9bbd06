import type { Invocation, Outcome } from '../aop/index.js';
import type { Method } from '../index.js';
import { checkFunction, checkObject, wrongValue } from '../support/checks.js';
import { valueLabel } from '../support/labels.js';
import { isFunction, isObject } from '../support/values.js';
import {
  checkAdvisorOptions,
  perMethod,
  readyMade,
  type PointcutOptions,
  type ReadyMadeAdvisor,
} from './ready-made.js';
import { CallSnapshots, SecretNames } from './secrets/index.js';
import { classOfObject } from './secrets/object-kinds.js';
import { signatureOf } from './secrets/signatures.js';
import { REDACTED } from './secrets/text.js';
import { warnOfFailure } from './side-work.js';

type List<Item> = (Item | null | undefined)[];
type Attributes = Record<string, string | number | boolean | List<string> | List<number> | List<boolean> | undefined>;

// These three are the parts of @opentelemetry/api that are used, so that the package need not depend on it.
interface Span {
  setAttribute(key: string, value: string): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: { name: string; message: string } | string): unknown;
  end(): unknown;
}

interface Tracer {
  startActiveSpan(name: string, options: { attributes: Attributes }, run: (span: Span) => unknown): unknown;
}

interface Meter {
  createHistogram(name: string, options: object): { record(value: number, attributes: Attributes): unknown };
}

/** A call that is about to get a span. */
export interface TracedCall {
  /** The member that was called. */
  readonly method: Method;
  /** Its arguments. */
  readonly args: readonly unknown[];
  /** The object whose member runs. */
  readonly target: object;
}

/** The options of {@link traced}. */
export interface TracedOptions extends PointcutOptions {
  /** An OpenTelemetry tracer, as from `trace.getTracer('shop')`. */
  readonly tracer: Tracer;
  /** An OpenTelemetry meter. With it, each call is also recorded in the histogram `code.function.duration`. */
  readonly meter?: Meter | undefined;
  /** Gives more attributes for a call's span. Secrets in them are hidden, and its errors become warnings. */
  readonly attributes?: ((call: TracedCall) => Attributes | undefined) | undefined;
}

/** OpenTelemetry's `SpanStatusCode.ERROR`. */
const STATUS_ERROR = 2;
const TO_THE_END = { context: true, stream: true };
/** Of a message, a stack trace or an attribute. */
const MAX_TEXT = 16_000;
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
 * ended, and with it a generator, lazy query, stream or Observable that it returned.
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
  checkAdvisorOptions('traced', options, ['tracer', 'meter', 'attributes', 'pointcut']);
  const { tracer, meter, attributes: attributesOf } = options;
  checkHas(tracer, 'startActiveSpan', 'tracer');
  if (meter !== undefined) checkHas(meter, 'createHistogram', 'meter');
  if (attributesOf !== undefined) checkFunction(attributesOf, 'The attributes option of traced()');
  const names = new SecretNames();
  const signature = perMethod(signatureOf);
  const histogram = meter?.createHistogram('code.function.duration', HISTOGRAM);
  const describe = perMethod((method) => {
    const name = String(method);
    return { name, attributes: { 'code.function.name': name } };
  });

  /** The arguments are read only for their secrets, which an error or an attribute may repeat. */
  function snapshotsOf(call: Invocation): CallSnapshots {
    const snapshots = new CallSnapshots(names, signature(call.method));
    snapshots.ofArguments(call.args);
    return snapshots;
  }

  function addedAttributes(call: Invocation): Attributes | undefined {
    const { method, args, target } = call;
    try {
      const added = attributesOf!({ method, args, target });
      return added && withoutSecrets(added, names, snapshotsOf(call));
    } catch (error) {
      return void warnOfFailure('CGLIB_TRACE', `Making the attributes of the span ${String(method)}`, error, (text) =>
        snapshotsOf(call).ofText(text),
      );
    }
  }

  function end(call: Invocation, span: Span, outcome: Outcome, attributes: Attributes, start: number): void {
    try {
      if (!outcome.ok)
        attributes = { ...attributes, 'error.type': recordFailure(span, outcome.error, snapshotsOf(call)) };
      histogram?.record((performance.now() - start) / 1000, attributes);
    } finally {
      span.end();
    }
  }

  function invoke(call: Invocation): unknown {
    const { name, attributes } = describe(call.method);
    const start = histogram ? performance.now() : 0;
    const ofSpan = attributesOf ? { ...attributes, ...addedAttributes(call) } : attributes;
    return tracer.startActiveSpan(name, { attributes: ofSpan }, (span) =>
      call.observe((outcome) => {
        try {
          end(call, span, outcome, attributes, start);
        } catch (error) {
          warnOfFailure('CGLIB_TRACE', `Ending the span ${name}`, error);
        }
      }, TO_THE_END),
    );
  }

  return readyMade('traced', options, { invoke });
}

/** Only text is hidden, so that a count such as `gen_ai.usage.input_tokens` stays. */
function withoutSecrets(attributes: Attributes, names: SecretNames, snapshots: CallSnapshots): Attributes {
  checkObject(attributes, 'What the attributes option of traced() gives');
  const entries = Object.entries(attributes).map(([name, value]) => {
    // OpenTelemetry's `session.id` groups spans, and grants nothing.
    const isSecret = name !== 'session.id' && names.isSecret(name);
    const hide = (each: unknown): unknown =>
      typeof each !== 'string' ? each : isSecret ? REDACTED : snapshots.ofText(each, MAX_TEXT);
    return [name, Array.isArray(value) ? value.map(hide) : hide(value)];
  });
  return Object.fromEntries(entries) as Attributes;
}

/** Follows OpenTelemetry's conventions for errors, and gives the `error.type`. The span never gets the error itself. */
function recordFailure(span: Span, error: unknown, snapshots: CallSnapshots): string {
  // The error's properties may name a secret that its message repeats.
  snapshots.ofError(error);
  const hide = (text: unknown): string | undefined =>
    typeof text === 'string' ? snapshots.ofText(text, MAX_TEXT) : undefined;
  const fields: Partial<Error> & { code?: unknown } = isObject(error) ? error : {};
  const ownMessage = hide(fields.message);
  const message = ownMessage ?? hide(error) ?? snapshots.ofText(valueLabel(error));
  const type = ownMessage === undefined ? '_OTHER' : typeOf(error as Error);
  span.setAttribute('error.type', type);
  span.setStatus({ code: STATUS_ERROR, message });
  const code = typeof fields.code === 'number' ? fields.code : hide(fields.code);
  const exception = { name: type, message, code, stack: hide(fields.stack) };
  span.recordException(ownMessage === undefined ? message : exception);
  return type;
}

/** Many subclasses of Error set no `name` of their own. */
function typeOf(error: Error): string {
  return typeof error.name === 'string' && error.name !== 'Error' ? error.name : classOfObject(error).name;
}

function checkHas(value: unknown, method: string, option: string): void {
  const subject = `The ${option} option of traced()`;
  checkObject(value, subject);
  if (!isFunction(Reflect.get(value, method))) throw wrongValue(subject, `an OpenTelemetry ${option}`, value);
}

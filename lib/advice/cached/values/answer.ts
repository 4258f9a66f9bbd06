import { isFunction } from '../../../support/values.js';
import { valueLabel } from '../../../support/labels.js';
import type { Reader } from '../reader.js';
import { Fingerprint } from './fingerprint.js';
import { isData } from './kinds.js';
import type { Shape } from './object-shape.js';
import { templateOf } from './template.js';

/** What a method gave, safe from its callers. Each gets a copy, and the parts that cannot be copied are watched. */
export class Answer {
  readonly #shape: Shape;
  readonly #values: readonly unknown[];
  readonly #watched: Fingerprint | undefined;

  /** Refuses a result that only one caller could use. Gives nothing for one whose changes could not be noticed. */
  static of(value: unknown, reader: Reader): Answer | undefined {
    const opaque = new Set<object>();
    const { shape, values } = templateOf(value, opaque);
    if (opaque.size === 0) return new Answer(shape, values, undefined);
    if ((isData(value) && isObservable(value)) || [...opaque].some(isReadOnce)) {
      throw reader.refusal(
        'gave an iterator, a stream, an Observable or a response, which only one caller could read, or which each ' +
          'would run again. Read it inside the method, and give the data.',
      );
    }
    const watched = new Fingerprint([...opaque]);
    if (watched.blindSpot === undefined) return new Answer(shape, values, watched);
    const { holder, field } = watched.blindSpot;
    reader.warnOnce(
      'CGLIB_CACHE_RESULT',
      `gave ${valueLabel(holder)}, whose methods change ${field}. The cache can neither copy that field nor see it ` +
        'change, so it keeps no such answer. Give plain data, or add a getter for the field.',
    );
    return undefined;
  }

  private constructor(shape: Shape, values: readonly unknown[], watched: Fingerprint | undefined) {
    this.#shape = shape;
    this.#values = values;
    this.#watched = watched;
  }

  /** False once a caller has changed a part that could not be copied. */
  isIntact(): boolean {
    return this.#watched === undefined || !this.#watched.hasChanged();
  }

  copy(): unknown {
    return this.#shape.build(this.#values);
  }

  promiseOfCopy(): Promise<unknown> {
    return this.#shape.buildPromise?.(this.#values) ?? Promise.resolve(this.copy());
  }
}

function has(value: object, key: string | symbol): boolean {
  // An ES Proxy, such as a generated client, may give a function for any name.
  return key in value && isFunction(Reflect.get(value, key));
}

function isObservable(value: object): boolean {
  const interop = (Symbol as { observable?: symbol }).observable ?? '@@observable';
  return has(value, 'subscribe') && (has(value, 'pipe') || has(value, interop));
}

function isReadOnce(value: object): boolean {
  const isIterator = has(value, 'next') && (has(value, Symbol.iterator) || has(value, Symbol.asyncIterator));
  const isStream = (has(value, 'pipe') && has(value, 'read')) || has(value, 'getReader');
  return isIterator || isStream || ('bodyUsed' in value && has(value, 'json'));
}

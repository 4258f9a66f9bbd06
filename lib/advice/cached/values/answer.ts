import { isFunction } from '../../../support/values.js';
import { valueLabel } from '../../../support/labels.js';
import type { Check } from '../activity.js';
import { hasSameVerdict } from '../context.js';
import type { Reader } from '../reader.js';
import { Fingerprint } from './fingerprint.js';
import { changeablePartOf, isData } from './kinds.js';
import type { Shape, Template } from './object-shape.js';
import { asIs, templateOf } from './template.js';

/** What a method gave, safe from its callers. Each gets a copy, and shares only the parts that cannot change. */
export class Answer {
  /** Those of the load, where nothing else tells whether another caller would have passed them. */
  checks: readonly Check[] | undefined;
  readonly #shape: Shape;
  readonly #values: readonly unknown[];
  readonly #shared: Fingerprint | undefined;

  /** Refuses a result that only one caller could use. Gives nothing for one that callers could change for each other. */
  static of(value: unknown, reader: Reader): Answer | undefined {
    const opaque: object[] = [];
    const isCopied = reader.settings.copy !== false;
    const template = isCopied ? templateOf(value, (part) => opaque.push(part)) : asIs(value);
    if (isCopied && opaque.length === 0) return new Answer(template);
    refuseReadOnce(value, opaque, reader);
    if (!isCopied) return new Answer(template);
    const changeable = changeablePartOf(Object.freeze(opaque));
    if (changeable === undefined) return new Answer(template, new Fingerprint(opaque));
    reader.warnOnce(
      'CGLIB_CACHE_RESULT',
      `gave ${valueLabel(changeable)}, which cannot be copied because of private state, a function or a getter. ` +
        'Callers could change it for each other, so the cache keeps no such answer. Give plain data, or set copy: false ' +
        'on @Cacheable if callers may share the object.',
    );
    return undefined;
  }

  constructor({ shape, values }: Template, shared?: Fingerprint) {
    this.#shape = shape;
    this.#values = values;
    this.#shared = shared;
  }

  /** False once a caller has added a property to a part that could not be copied, or a check has another verdict. */
  isIntact(): boolean {
    if (this.checks !== undefined && !this.checks.every(hasSameVerdict)) return false;
    return this.#shared === undefined || !this.#shared.hasChanged();
  }

  copy(): unknown {
    return this.#shape.build(this.#values);
  }

  promiseOfCopy(): Promise<unknown> {
    return this.#shape.buildPromise?.(this.#values) ?? Promise.resolve(this.copy());
  }
}

/** An Observable is refused only as the result itself. Inside one, it is just a part that cannot be copied. */
export function refuseReadOnce(value: unknown, parts: readonly object[], reader: Reader): void {
  if (!(isData(value) && (isObservable(value) || isReadOnce(value))) && !parts.some(isReadOnce)) return;
  throw reader.refusal(
    'gave an iterator, a stream, an Observable or a response, which only one caller could read, or which each ' +
      'would run again. Read it inside the method, and give the data.',
  );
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

// Builds objects that have the same keys. A shape that is used often gets an object literal of its own, which the engine
// fills many times faster than a loop over keys can.
import type * as ES from 'estree';
import { LRUCache } from 'lru-cache';
import { arrow, call, id, literal, member, returns } from '../../../emit/syntax.js';
import { print } from '../../../emit/unit.js';
import { compile, isCodegenForbidden } from '../../../load/compile.js';

/** A recipe for copies of one value. */
export interface Template {
  readonly shape: Shape;
  readonly values: readonly unknown[];
}

export interface Shape {
  build(values: readonly unknown[]): unknown;
  /** Where `Promise.resolve` stands beside the literal, the engine knows that the object has no `then` to look for. */
  buildPromise?: ((values: readonly unknown[]) => Promise<unknown>) | undefined;
}

/** Compiling costs about as much as this many copies made by the loop. */
const BUILDS_BEFORE_COMPILING = 100;
/** An object with more keys is a dictionary, whose shape will hardly come again. */
const MAX_KEYS = 128;

let shapes: LRUCache<string, Shape> | undefined;
/** By number of keys. The rows of a list have one shape, and comparing keys is cheaper than making a signature. */
const lastUsed: { keys: readonly string[]; isNested: readonly boolean[]; shape: Shape }[] = [];

/** `isNested` says for each key whether its value is a template. No key may be `__proto__`. */
export function objectShape(keys: readonly string[], isNested: readonly boolean[]): Shape {
  if (keys.length > MAX_KEYS) return { build: (values) => buildByLoop(keys, isNested, values) };
  const last = lastUsed[keys.length];
  if (last?.keys.every((key, at) => key === keys[at] && last.isNested[at] === isNested[at])) return last.shape;
  shapes ??= new LRUCache({ max: 1000, maxSize: 1_000_000, sizeCalculation: (_, signature) => signature.length });
  const signature = JSON.stringify([keys, isNested]);
  let shape = shapes.get(signature);
  if (shape === undefined) shapes.set(signature, (shape = coldShape(keys, isNested)));
  lastUsed[keys.length] = { keys, isNested, shape };
  return shape;
}

function coldShape(keys: readonly string[], isNested: readonly boolean[]): Shape {
  let builds = 0;
  const shape: Shape = {
    buildPromise: undefined,
    build(values) {
      if (++builds === BUILDS_BEFORE_COMPILING) Object.assign(shape, compileLiteral(keys, isNested));
      return buildByLoop(keys, isNested, values);
    },
  };
  return shape;
}

export function copyFrom(template: Template): unknown {
  return template.shape.build(template.values);
}

function buildByLoop(keys: readonly string[], isNested: readonly boolean[], values: readonly unknown[]): object {
  const copy: Record<string, unknown> = {};
  for (let at = 0; at < keys.length; at++)
    copy[keys[at]] = isNested[at] ? copyFrom(values[at] as Template) : values[at];
  return copy;
}

/** The literal looks like `{ "id": values[0], "tags": values[1].shape.build(values[1].values) }`. */
function compileLiteral(keys: readonly string[], isNested: readonly boolean[]): Shape | undefined {
  if (isCodegenForbidden()) return undefined;
  const values = id('values');
  const properties = keys.map((key, at): [string, ES.Expression] => {
    const stored = member(values, literal(at));
    const value = isNested[at] ? call(member(member(stored, 'shape'), 'build'), member(stored, 'values')) : stored;
    return [key, value];
  });
  const copy = objectOf(properties);
  const shape = objectOf([
    ['build', arrow([values], [returns(copy)])],
    ['buildPromise', arrow([values], call(member(id('Promise'), 'resolve'), copy))],
  ]);
  return compile(print([returns(shape)]))?.({}) as Shape | undefined;
}

function objectOf(entries: readonly [string, ES.Expression][]): ES.Expression {
  const flags = { kind: 'init', method: false, shorthand: false, computed: false } as const;
  const properties = entries.map(([key, value]): ES.Property => ({
    type: 'Property',
    key: literal(key),
    value,
    ...flags,
  }));
  return { type: 'ObjectExpression', properties };
}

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
}

/** Compiling costs about as much as this many copies made by the loop. */
const BUILDS_BEFORE_COMPILING = 100;
/** An object with more keys is a dictionary, whose shape will hardly come again. */
const MAX_KEYS = 128;

let shapes: LRUCache<string, Shape> | undefined;

/** `isNested` says for each key whether its value is a template. No key may be `__proto__`. */
export function objectShape(keys: readonly string[], isNested: readonly boolean[]): Shape {
  if (keys.length > MAX_KEYS) return { build: (values) => buildByLoop(keys, isNested, values) };
  shapes ??= new LRUCache({ max: 1000, maxSize: 1_000_000, sizeCalculation: (_, signature) => signature.length });
  const signature = JSON.stringify([keys, isNested]);
  let shape = shapes.get(signature);
  if (shape === undefined) shapes.set(signature, (shape = coldShape(keys, isNested)));
  return shape;
}

function coldShape(keys: readonly string[], isNested: readonly boolean[]): Shape {
  let builds = 0;
  const shape: Shape = {
    build(values) {
      if (++builds === BUILDS_BEFORE_COMPILING) shape.build = compileLiteral(keys, isNested) ?? shape.build;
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

/** `(values) => ({ "id": values[0], "tags": values[1].shape.build(values[1].values) })` */
function compileLiteral(keys: readonly string[], isNested: readonly boolean[]): Shape['build'] | undefined {
  if (isCodegenForbidden()) return undefined;
  const values = id('values');
  const properties = keys.map((key, at): ES.Property => {
    const stored = member(values, literal(at));
    const value = isNested[at] ? call(member(member(stored, 'shape'), 'build'), member(stored, 'values')) : stored;
    return {
      type: 'Property',
      key: literal(key),
      value,
      kind: 'init',
      method: false,
      shorthand: false,
      computed: false,
    };
  });
  const text = print([returns(arrow([values], [returns({ type: 'ObjectExpression', properties })]))]);
  return compile(text)?.({}) as Shape['build'] | undefined;
}

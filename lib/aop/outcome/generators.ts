import type { Members } from '../../support/types.js';
import { isThenable } from '../../support/values.js';
import { findProperty, hasMethods } from '../../support/inspecting.js';
import { wrapMethod, type Wrap } from './method-wrappers.js';
import { Watch, passOn, type Watcher } from './watch.js';

const METHODS = ['next', 'return', 'throw'];

/**
 * A generator, native or compiled down, has all three methods, which other iterators lack. One that was compiled for
 * an old runtime may not be iterable, and is known by the method that made it.
 */
export function isGenerator(value: object, isFromGeneratorMethod: boolean): boolean {
  if (!hasMethods(value, METHODS)) return false;
  return isFromGeneratorMethod || [Symbol.iterator, Symbol.asyncIterator].some((key) => findProperty(value, key));
}

/** A generator has ended when it finishes, throws or is closed. `false` if it is frozen. */
export function watchGenerator(generator: object, watcher: Watcher): boolean {
  return Watch.join(generator, watcher, (watch) => METHODS.every((name) => wrapMethod(watch, name, wrapStep)));
}

const wrapStep: Wrap = (original, watch) => {
  const onStep = (step: unknown): void => {
    if ((step as Members | undefined)?.done) watch.end({ ok: true, value: (step as Members).value });
  };
  return function (...args) {
    const step = watch.call(original, this, args);
    if (isThenable(step)) return passOn(step, onStep, watch.end);
    onStep(step);
    return step;
  };
};

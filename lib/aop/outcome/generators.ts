import type { Method } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import { findDescriptor, isFunction } from '../../support/values.js';
import { isThenable } from './promises.js';
import { attempt, passOn, watchMethods, type End, type Wrap } from './watching.js';

const METHODS = ['next', 'return', 'throw'];

/** A generator that was compiled down has no tag, but it has all three methods, which other iterators lack. */
export function isGenerator(value: object, method: Method): boolean {
  const tag: unknown = findDescriptor(value, Symbol.toStringTag)?.value;
  if (tag === 'Generator' || tag === 'AsyncGenerator') return true;
  const isIterable = method.isGenerator || Symbol.iterator in value || Symbol.asyncIterator in value;
  return isIterable && METHODS.every((name) => isFunction(findDescriptor(value, name)?.value));
}

const wrap: Wrap = (original, _name, end) => {
  const onStep = (step: unknown): void => {
    if ((step as Members | undefined)?.done) end({ ok: true, value: (step as Members).value });
  };
  return function (...args) {
    const step = attempt(original, this, args, end);
    if (isThenable(step)) return passOn(step, onStep, end);
    onStep(step);
    return step;
  };
};

/** It has ended when it finishes, throws or is closed. */
export function watchGenerator(generator: object, onEnd: End): boolean {
  return watchMethods(generator, METHODS, wrap, onEnd);
}

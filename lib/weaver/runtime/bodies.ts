// A function or a constructor keeps its body, behind a prologue that hands the call to the advice. To proceed is to call it
// again and have the prologue let that one call through.
import { wrongValue } from '../../support/checks.js';
import { classLabel } from '../../support/labels.js';
import type { AnyFunction } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import type { ClassRecord } from '../protocol.js';

/** Runs the body of the module's function in this place. For a nested function, that is the body of `closure`. */
export function functionBody(record: ClassRecord, place: number, closure?: AnyFunction): AnyFunction {
  const entry = record.functions![place];
  return function (...args) {
    record.proceeding = place;
    try {
      return Reflect.apply(closure ?? entry[4]!, this, args);
    } finally {
      // The prologue has done this already, unless the stack overflowed before it ran.
      record.proceeding = undefined;
    }
  };
}

/** Constructs an instance of its `this`, which is the call's `new.target`. */
export function constructorBody(record: ClassRecord): AnyFunction {
  // For anything but an object, `new` would give the one that the prologue has left without its fields.
  record.checkInstance = (answer) => {
    if (isObject(answer)) return answer;
    const subject = `What around advice answers for the constructor of ${classLabel(record.type)}`;
    throw wrongValue(subject, 'an object, such as the result of proceed()', answer, 'INVALID_ADVICE');
  };
  return function (...args) {
    record.proceeding = 'New';
    try {
      return Reflect.construct(record.type, args, this as AnyFunction) as object;
    } finally {
      record.proceeding = undefined;
    }
  };
}

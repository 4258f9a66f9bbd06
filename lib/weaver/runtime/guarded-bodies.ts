// A function or a constructor keeps its body, behind a guard that hands the call to the advice. To proceed is to call it
// again and have the guard let that one call through.
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord } from '../protocol.js';

/** Runs the body of the module's function at this index. */
export function functionBody(record: ClassRecord, index: number): AnyFunction {
  const entry = record.functions![index];
  return function (...args) {
    record.proceeding = index;
    try {
      return Reflect.apply(entry[4]!, this, args);
    } finally {
      // The guard has done this already, unless the stack overflowed before it ran.
      record.proceeding = undefined;
    }
  };
}

/** Constructs an instance of its `this`, which is the call's `new.target`. */
export function constructorBody(record: ClassRecord): AnyFunction {
  return function (...args) {
    record.proceeding = 'New';
    try {
      return Reflect.construct(record.type, args, this as AnyFunction) as object;
    } finally {
      record.proceeding = undefined;
    }
  };
}

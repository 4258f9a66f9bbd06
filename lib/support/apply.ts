import { wrongValue } from './checks.js';
import type { AnyFunction } from './types.js';

const call = Function.prototype.call.bind(Function.prototype.call) as (fn: AnyFunction, ...rest: unknown[]) => unknown;

/** `Reflect.apply` for code that all members share. Where it is inlined, V8 keeps one case and drops the array. */
export function apply(fn: AnyFunction, self: unknown, args: readonly unknown[]): unknown {
  switch (typeof args === 'object' && args?.length) {
    case 0:
      return call(fn, self);
    case 1:
      return call(fn, self, args[0]);
    case 2:
      return call(fn, self, args[0], args[1]);
    case 3:
      return call(fn, self, args[0], args[1], args[2]);
    case 4:
      return call(fn, self, args[0], args[1], args[2], args[3]);
    case 5:
      return call(fn, self, args[0], args[1], args[2], args[3], args[4]);
    case 6:
      return call(fn, self, args[0], args[1], args[2], args[3], args[4], args[5]);
    default:
      return Reflect.apply(fn, self, checkArguments(args));
  }
}

/** Catches `invokeSuper(obj, ...args)`, which would otherwise lose the arguments in silence. */
export function checkArguments<Args extends readonly unknown[]>(args: Args): Args {
  if (typeof args === 'object' && typeof args?.length === 'number') return args;
  throw wrongValue('The argument list for invokeSuper() or invoke()', 'an array, passed without spreading', args);
}

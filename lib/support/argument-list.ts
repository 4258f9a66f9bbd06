import { wrongValue } from './checks.js';

/** Catches `invokeSuper(obj, ...args)`, which would otherwise lose the arguments in silence. */
export function checkArguments(args: readonly unknown[] = []): readonly unknown[] {
  if (typeof args === 'object' && typeof args?.length === 'number') return args;
  throw wrongValue('The argument list for invokeSuper() or invoke()', 'an array, passed without spreading', args);
}

// Catches the two slips with which `invokeSuper` and `invoke` would lose a call's arguments in silence.
import { wrongValue } from './checks.js';
import { CglibError } from './error.js';
import { memberLabel } from './labels.js';
import type { AnyFunction } from './types.js';
import { chainOf, isFunction, isNative } from './values.js';

type Member = Parameters<typeof memberLabel>[0] & { readonly length: number; readonly isAbstract: boolean };

const NO_ARGUMENTS: readonly never[] = [];
const parameterless = new WeakSet<Member>();

/** Refuses `invokeSuper(obj, ...args)`. */
export function checkArguments(args: readonly unknown[]): readonly unknown[] {
  if (typeof args === 'object' && typeof args?.length === 'number') return args;
  throw wrongValue('The argument list for invokeSuper() or invoke()', 'an array, passed without spreading', args);
}

/** Refuses `invokeSuper(obj)`, unless the member's function `fn` is known to have no parameters. */
export function noArguments(member: Member, fn: AnyFunction | undefined): readonly never[] {
  if (parameterless.has(member)) return NO_ARGUMENTS;
  if (member.length > 0 || member.kind === 'setter' || member.isAbstract || !fn || hasOptionalParameters(fn)) {
    throw new CglibError(
      'INVALID_ARGUMENT',
      `${memberLabel(member)} may take arguments, but invokeSuper() or invoke() was given no argument list. ` +
        'Pass args, or [] to call it with none.',
    );
  }
  parameterless.add(member);
  return NO_ARGUMENTS;
}

/** `length` counts neither these nor a rest parameter, so only the text tells. */
function hasOptionalParameters(fn: AnyFunction): boolean {
  // A function of the library's inherits from the one that it replaces.
  const written = chainOf(fn).findLast((each) => isFunction(each) && !isNative(each));
  return written !== undefined && /^[^(]*\(\s*[^\s)]|\barguments\b/.test(Function.prototype.toString.call(written));
}

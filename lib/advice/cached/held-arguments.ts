import type { Invocation } from '../../aop/index.js';
import { clone } from './values/clone.js';
import { Fingerprint } from './values/fingerprint.js';
import { isData } from './values/kinds.js';

const WATCHED_VALUES = 100_000;

/**
 * With no cache, a method starts at once, and its caller is then free to change the arguments. So a call that has to
 * wait holds a copy. The function that this gives puts the copy in their place if they have changed, and says so.
 */
export function holdArguments(call: Invocation): () => boolean {
  if (!call.args.some(isData)) return () => false;
  const copy = clone(call.args);
  const fingerprint = new Fingerprint(call.args, WATCHED_VALUES);
  return () => {
    if (!fingerprint.hasChanged()) return false;
    call.args = copy;
    return true;
  };
}

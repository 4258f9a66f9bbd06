// A pooled target is still in use while the generator, lazy query, stream or Observable that its method returned goes on.
import type { Method } from '../../describe/method.js';
import { isObject, ownKeysOf, ownValue } from '../../support/values.js';
import { watchResult } from '../outcome/observer.js';

/** Gives a target back. After a call that succeeded, it is also told the result. */
export type Release = (target: object, result?: unknown, method?: Method) => void;

/** A result that is dropped before its end would otherwise drain the pool. */
let dropped: FinalizationRegistry<() => void> | undefined;

export function releasingAtEnd(releaseTarget: (target: object) => void): Release {
  return (target, result, method) => {
    if (!isObject(result) || method?.kind === 'getter' || result === target) return releaseTarget(target);
    const release = releaseOnce(releaseTarget, target);
    if (isHeldBy(target, result) || !watchResult(result, method!, release)) return release();
    (dropped ??= new FinalizationRegistry((each) => each())).register(result, release);
  };
}

/** Apart, so that its closure does not keep the result alive. */
function releaseOnce(releaseTarget: (target: object) => void, target: object): () => void {
  let held: object | undefined = target;
  return () => {
    const released = held;
    held = undefined;
    if (released) releaseTarget(released);
  };
}

/** What the target keeps in a field, such as its socket, is its state and lasts as long as it does. */
function isHeldBy(target: object, result: object): boolean {
  return ownKeysOf(target).some((name) => ownValue(target, name) === result);
}

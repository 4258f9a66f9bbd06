// A record has one slot for each member's advice. The runtimes of two releases would overwrite each other's, and one's
// advice would be lost in silence. So whichever comes second is refused.
import { CglibError } from '../../support/error.js';
import { sharedRegistry, type Registry } from '../protocol.js';

type Listener = Registry['listeners'][number];

export function checkNoOtherRuntime(own: Listener): void {
  if (sharedRegistry().listeners.some((listener) => listener !== own)) refuseSecondRuntime();
}

/** Has each woven class report to `own`. Every release adds its listener with `push`, which fails from now on. */
export function listenAlone(own: Listener): void {
  const { listeners } = sharedRegistry();
  if (listeners.includes(own)) return;
  listeners.push(own);
  Object.defineProperty(listeners, 'push', { value: refuseSecondRuntime });
}

function refuseSecondRuntime(): never {
  throw new CglibError(
    'UNSUPPORTED_RUNTIME',
    'Another release of cglib-ts advises the woven code in this process already, and only one can. ' +
      'Find the copies with "npm ls cglib-ts", and bring them to one version.',
  );
}

// What `instrument` refuses, each with its cure.
import { contextOf, type Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { isNamespace } from './getter-exports.js';

const WEAVE = "weave its module with reach: ['functions']";

export function cannotReplace(subject: object, owner: object, method: Method): CglibError {
  const descriptor = Object.getOwnPropertyDescriptor(owner, method.name);
  if (isNamespace(owner)) {
    return refuse(
      method,
      `a module's namespace is read-only. Instrument a class or an object that it exports, or ${WEAVE}`,
    );
  }
  if (method.kind === 'field' && descriptor?.get) {
    return refuse(
      method,
      'the compiler made this export a getter that cannot be redefined. For a re-export or an import * as, ' +
        `instrument the module that it comes from. Otherwise call it through an instrumented copy, { ...exports }, or ${WEAVE}`,
    );
  }
  if (Object.isExtensible(owner) && (!descriptor || descriptor.configurable || descriptor.writable)) {
    return refuse(
      method,
      'its holder ignores the change, as an ES Proxy may. Put a proxy in front of it with ProxyFactory or autoProxy',
    );
  }
  const cause = Object.isExtensible(owner) ? 'it is read-only' : 'its holder is frozen, sealed or not extensible';
  const other = typeof subject === 'function' ? 'make a subclass with advise()' : 'instrument its class';
  return refuse(method, `${cause}. Leave it out of the pointcut, or ${other}`);
}

/** After-advice waits for a promise by calling its `then`, so on `then` itself it would wait without end. */
export function checkAdvisable(method: Method, matched: readonly CheckedAdvisor[]): void {
  if (method.name !== 'then' || contextOf(method).owner !== Promise.prototype) return;
  if (!matched.some(({ kinds }) => kinds.some((kind) => kind.startsWith('after')))) return;
  throw refuse(
    method,
    'after-advice itself waits for promises with then(). Leave it out of the pointcut, or use before advice',
  );
}

function refuse(method: Method, reason: string): CglibError {
  return new CglibError('CANNOT_REPLACE', `instrument() cannot replace ${memberLabel(method)}, because ${reason}.`);
}

// Advice may pass on an ES Proxy around its invocation, a copy of it or an object that inherits from it. Those would lack private fields, so
// an invocation keeps what `proceed` needs under symbols.
import type { AnyClass } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';

const TRAITS: PropertyDescriptorMap = {
  // Vue and its kin leave a tagged object alone. They would otherwise wrap the target, which then is not hidden.
  [Symbol.toStringTag]: { value: 'Invocation' },
  // `console.log` would list the symbols.
  [Symbol.for('nodejs.util.inspect.custom')]: {
    value(this: object): object {
      return Object.fromEntries(Object.entries(this));
    },
  },
};

/** For the shared class of invocations, and for those of hot members. */
export function addInvocationTraits(type: AnyClass): void {
  Object.defineProperties(prototypeOfClass(type), TRAITS);
}

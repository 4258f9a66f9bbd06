// Node's `console.log` passes an ES Proxy's handler by, and would print the empty shell.
import { markStub } from '../../describe/provenance.js';
import { emptySuperclass } from '../../describe/user-class.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass } from '../../support/types.js';
import { stateOf } from './proxy-state.js';

/** The superclass of a proxy class. It inherits from the target's prototype, and prints as the target does. */
export function inspectableSuperclass(targetClass: AnyClass, prototype: object | null): AnyClass {
  markStub(inspect);
  const hook = { [Symbol.for('nodejs.util.inspect.custom')]: { value: inspect, writable: true, configurable: true } };
  return emptySuperclass(targetClass, Object.create(prototype, hook) as object);
}

function inspect(this: object): unknown {
  const source = stateOf(this)?.source;
  return source ? (source.peek() ?? `${classLabel(source.targetClass)} { <target not fetched> }`) : this;
}

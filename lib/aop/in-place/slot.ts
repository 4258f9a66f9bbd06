import { descriptorPart, functionIn, type Method } from '../../describe/method.js';
import type { AnyFunction } from '../../support/types.js';

/** Where a member's function is kept. */
export interface Slot {
  /** The object whose prototype has the member, where the slot only overrides it. */
  readonly heir?: object | undefined;
  /** For a function that has no use for `this`, such as an arrow function: the target of all its calls. */
  readonly target?: object | undefined;
  /** What is there now, which may be the work of a decorator or of another patcher. */
  read(): AnyFunction | undefined;
  /** Says whether it worked. */
  write(standIn: AnyFunction): boolean;
}

/** The value, getter or setter of a property that `holder` has itself. The property keeps its attributes. */
export class PropertySlot implements Slot {
  readonly #holder: object;
  readonly #method: Method;

  constructor(holder: object, method: Method) {
    this.#holder = holder;
    this.#method = method;
  }

  read(): AnyFunction | undefined {
    return functionIn(Object.getOwnPropertyDescriptor(this.#holder, this.#method.name), this.#method.kind);
  }

  write(standIn: AnyFunction): boolean {
    return Reflect.defineProperty(this.#holder, this.#method.name, { [descriptorPart(this.#method.kind)]: standIn });
  }
}

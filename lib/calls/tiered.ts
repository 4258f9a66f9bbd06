import type { HotCompiler } from '../plan/plan.js';
import type { AnyFunction } from '../support/types.js';
import { parentOf } from '../support/values.js';

const MAX_WRITTEN_OUT = 8;

/** By the prototype of a subclass of Tiered: the prototype that its objects get once their hot code has been dropped. */
const cooledPrototypes = new WeakMap<object, object>();

/** Counts the calls of something that starts on shared code, and holds the code of its own that it gets once it is hot. */
export abstract class Tiered {
  // Private, so that counting goes on under a deep freeze, which can get here from a MethodProxy.
  #calls = 0;
  #argumentCounts = 0;
  #cold: AnyFunction | undefined;
  #isHot = false;

  /** `heat` hides this getter with a property that is written only once, so V8 takes the hot code for a constant. */
  get run(): AnyFunction {
    return (this.#cold ??= this.createCold());
  }

  get isHot(): boolean {
    return this.#isHot;
  }

  /** Bit N is set if a cold call had N arguments. The hot code has a branch for each such number. */
  get argumentCounts(): number {
    return this.#argumentCounts;
  }

  /** Counts a cold call, and says yes to the one that is to bring the hot code. */
  turnsHot(argumentCount: number, { hotAfter }: HotCompiler): boolean {
    if (this.#calls > hotAfter) return false;
    this.expect(argumentCount);
    return this.#calls++ === hotAfter;
  }

  expect(argumentCount: number): void {
    if (argumentCount <= MAX_WRITTEN_OUT) this.#argumentCounts |= 1 << argumentCount;
  }

  heat(hot: unknown): void {
    if (hot !== undefined) this.#isHot = Reflect.defineProperty(this, 'run', { value: hot, configurable: true });
  }

  /** Goes back to shared code, because the hot code has advice built in that no longer holds. */
  cool(): void {
    this.#calls = 0;
    if (!this.#isHot) return;
    this.#isHot = false;
    // Overwriting `run` tells V8 that it is no constant in any object of this hidden class, so this object gets another.
    Object.setPrototypeOf(this, cooledPrototypeOf(parentOf(this)!));
    Reflect.defineProperty(this, 'run', { value: (this.#cold ??= this.createCold()) });
  }

  /** Gives the function that serves calls until there is hot code. */
  protected abstract createCold(): AnyFunction;
}

/** For a function whose cold code is known from the start. */
export class TieredFunction extends Tiered {
  readonly #cold: AnyFunction;

  constructor(cold: AnyFunction) {
    super();
    this.#cold = cold;
  }

  /** V8 inlines this into interceptors, where the inherited getter would use up the room that hot code needs. */
  override get run(): AnyFunction {
    return this.#cold;
  }

  protected createCold(): AnyFunction {
    return this.#cold;
  }
}

function cooledPrototypeOf(prototype: object): object {
  let cooled = cooledPrototypes.get(prototype);
  if (!cooled) cooledPrototypes.set(prototype, (cooled = Object.create(prototype) as object)).set(cooled, cooled);
  return cooled;
}

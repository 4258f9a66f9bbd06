import type { HotCompiler } from '../plan/plan.js';
import type { AnyFunction } from '../support/types.js';

const MAX_WRITTEN_OUT = 8;

/** Its engine is fastest on other shapes of code than V8 is. */
export const IS_BUN = 'Bun' in globalThis;

const apply = Reflect.apply;
const plainApply = Function.prototype.apply;

/**
 * A function that starts cold, on code that all members share, and gets code of its own once it is hot.
 * Users never see either: they hold a forwarder, which keeps its identity.
 */
export class Tiered {
  // Private, so that counting goes on under a deep freeze, which can get here from a MethodProxy.
  #calls = 0;
  #argumentCounts = 0;
  readonly cold: AnyFunction;
  readonly staysCold: boolean;

  constructor(cold: AnyFunction, staysCold = false) {
    this.staysCold = staysCold;
    this.cold = cold;
  }

  /** The hot code hides this getter with a property that is written only once, so V8 takes it for a constant. */
  get run(): AnyFunction {
    return this.cold;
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
    if (hot !== undefined) Reflect.defineProperty(this, 'run', { value: hot, configurable: true });
  }

  /** Back to shared code, because the hot code has advice built in that no longer holds. */
  cool(): void {
    this.#calls = 0;
    if (this.run === this.cold) return;
    // Overwriting `run` would tell V8 that it is no constant in any object of this shape, so this one leaves first.
    Object.setPrototypeOf(this, Cooled.prototype);
    this.heat(this.cold);
  }
}

class Cooled extends Tiered {}

/** Small enough for V8 to inline wherever it is called. Method syntax makes it refuse `new`, as a method does. */
export function forwarderOf(code: Tiered): AnyFunction {
  if (code.staysCold) return code.cold;
  if (IS_BUN) return forwarderForBun(code);
  return {
    intercepted(this: unknown): unknown {
      // eslint-disable-next-line prefer-rest-params -- passed straight on, `arguments` is never built
      return apply(code.run, this, arguments);
    },
  }.intercepted;
}

/** There `Reflect.apply` is one more call, while `fn.apply` is an instruction. A program can replace the second. */
function forwarderForBun(code: Tiered): AnyFunction {
  return {
    intercepted(this: unknown): unknown {
      const { run } = code;
      // eslint-disable-next-line prefer-rest-params -- passed straight on, `arguments` is never built
      return run.apply === plainApply ? run.apply(this, arguments as never) : apply(run, this, arguments);
    },
  }.intercepted;
}

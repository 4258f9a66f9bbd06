// Turns an argument array back into a call with exactly that many arguments.
//
// Where a caller is inlined the array's length is known, so V8 keeps one case, inlines that `call` and never
// builds the array. `fn(self, ...args)` would keep the array and cost about ten times as much. Each case has
// a class of its own so that a call site in generated code learns just the cases that its method meets.
import { checkArguments } from '../support/apply.js';

type Callee = (self: unknown, ...args: unknown[]) => unknown;
type Args = readonly unknown[];

interface Arity {
  call(fn: Callee, self: unknown, args: Args): unknown;
}

const NONE = new (class {
  call(fn: Callee, self: unknown): unknown {
    return fn(self);
  }
})();
const ONE = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0]);
  }
})();
const TWO = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1]);
  }
})();
const THREE = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2]);
  }
})();
const FOUR = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2], args[3]);
  }
})();
const FIVE = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2], args[3], args[4]);
  }
})();
const SIX = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2], args[3], args[4], args[5]);
  }
})();
const SEVEN = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2], args[3], args[4], args[5], args[6]);
  }
})();
const EIGHT = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    return fn(self, args[0], args[1], args[2], args[3], args[4], args[5], args[6], args[7]);
  }
})();
const MANY = new (class {
  call(fn: Callee, self: unknown, args: Args): unknown {
    checkArguments(args);
    return fn(self, ...args);
  }
})();

export function arityOf(args: Args | undefined): Arity {
  if (args === undefined) return NONE;
  switch (typeof args === 'object' && args?.length) {
    case 0:
      return NONE;
    case 1:
      return ONE;
    case 2:
      return TWO;
    case 3:
      return THREE;
    case 4:
      return FOUR;
    case 5:
      return FIVE;
    case 6:
      return SIX;
    case 7:
      return SEVEN;
    case 8:
      return EIGHT;
    default:
      return MANY;
  }
}

/** `fn` as a function of `(self, ...args)`. V8 sees through this binding without needing feedback. */
export function uncurry(fn: (...args: never) => unknown): Callee {
  return Function.prototype.call.bind(fn) as Callee;
}

// The members that the Enhancer suite intercepts, each with the subclass that a person would write for it.
import { Calculator, addLoop, shared } from './workloads.js';

const { CALLS, counter } = shared;

const KEY = Symbol('key');

class Shapes {
  base = 1;
  none() {
    return this.base;
  }
  six(a, b, c, d, e, f) {
    return a + b + c + d + e + f + this.base;
  }
  defaults(a, b = 2, c = 3) {
    return a + b + c + this.base;
  }
  rest(first, ...others) {
    return first + others.length + this.base;
  }
  get size() {
    return this.base;
  }
  [KEY](a, b) {
    return a + b + this.base;
  }
}

// Faster than `super[KEY]`, which V8 does not inline.
const inheritedKeyed = Shapes.prototype[KEY];

class CountedShapes extends Shapes {
  none() {
    counter.calls++;
    return super.none();
  }
  six(a, b, c, d, e, f) {
    counter.calls++;
    return super.six(a, b, c, d, e, f);
  }
  defaults(a, b, c) {
    counter.calls++;
    return super.defaults(a, b, c);
  }
  rest(...args) {
    counter.calls++;
    return super.rest(...args);
  }
  get size() {
    counter.calls++;
    return super.size;
  }
  [KEY](a, b) {
    counter.calls++;
    return inheritedKeyed.call(this, a, b);
  }
}

const countedAdd = (Base) =>
  class extends Base {
    add(a, b) {
      counter.calls++;
      return super.add(a, b);
    }
  };

const calculator = { Class: Calculator, handWritten: countedAdd, members: ['add'] };

/** Each process runs one case, so this loop's call site sees only `call`. */
function shape(label, member, call) {
  const loop = (subject) => {
    let sum = 0;
    for (let i = 0; i < CALLS; i++) sum = (sum + call(subject, i)) | 0;
    return sum;
  };
  return { label, Class: Shapes, handWritten: () => CountedShapes, members: [member], loop };
}

function manyLoop(subjects) {
  const mask = subjects.length - 1;
  let sum = 0;
  for (let i = 0; i < CALLS; i++) sum = (sum + subjects[i & mask].add(i, 1)) | 0;
  return sum;
}

export const CASES = {
  two: { label: '2 arguments', ...calculator, loop: addLoop },
  none: shape('0 arguments', 'none', (subject) => subject.none()),
  six: shape('6 arguments', 'six', (subject, i) => subject.six(i, 1, 2, 3, 4, 5)),
  defaults: shape('default parameters', 'defaults', (subject, i) => subject.defaults(i, 1)),
  rest: shape('rest parameters', 'rest', (subject, i) => subject.rest(i, 1, 2)),
  getter: { ...shape('getter', 'size', (subject) => subject.size), isGetter: true },
  symbol: shape('symbol key', KEY, (subject, i) => subject[KEY](i, 1)),
  instances: { label: '64 instances in turn', ...calculator, loop: manyLoop, instances: 64 },
  interceptors: { label: '8 interceptors on one class', ...calculator, loop: manyLoop, instances: 8, varies: true },
};

// What the call benchmarks have in common: a counter for the advice, the loops, and the crowd.

const CALLS = 2000;

/** Every subject's advice counts here, which also proves that it ran. */
const counter = { calls: 0 };

/** Copy these into constants. An imported name is loaded and checked at every use, which would pad every figure. */
export const shared = { CALLS, counter };

/** Prototype patching at its fastest: V8 passes `arguments` on to `apply` without making an array. */
export const countingWrapper = (original) =>
  function () {
    counter.calls++;
    return original.apply(this, arguments);
  };

export class Calculator {
  base = 1;
  add(a, b) {
    return a + b + this.base;
  }
}

export class AsyncCalculator {
  base = 1;
  async add(a, b) {
    return a + b + this.base;
  }
}

export function addLoop(subject) {
  let sum = 0;
  for (let i = 0; i < CALLS; i++) sum = (sum + subject.add(i, 1)) | 0;
  return sum;
}

export async function asyncAddLoop(subject) {
  let sum = 0;
  for (let i = 0; i < CALLS; i++) sum = (sum + (await subject.add(i, 1))) | 0;
  return sum;
}

/** Runs the text of a CommonJS module, and gives its exports. */
export function loadModule(source) {
  const exports = {};
  new Function('exports', 'require', source)(exports, process.getBuiltinModule);
  return exports;
}

/**
 * Sends 40 other classes through the subject first, every fifth of them until it is hot. Each is compiled from a
 * text of its own, because classes from one text share their type feedback.
 */
export function runCrowd(wrap) {
  for (let index = 0; index < 40; index++) {
    const name = `work${index}`;
    const parameters = ['a', 'b', 'c'].slice(0, index % 4);
    const Class = new Function(
      `return class Crowd${index} { field${index} = ${index}; ${name}(${parameters}) { return this.field${index}; } }`,
    )();
    const calls = index % 5 === 0 ? 20_000 : 300;
    const call = `subject.${name}(${parameters.map(() => 'i')})`;
    const loop = new Function('subject', `for (let i = 0; i < ${calls}; i++) ${call}`);
    loop(wrap(Class, name));
  }
}

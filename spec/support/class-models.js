// Random class hierarchies as plain data, and the classes that the data stands for.
import fc from 'fast-check';
import { AWKWARD_NAMES } from '../../fixtures/classes/awkward-names.js';

const SYMBOLS = [Symbol('twin'), Symbol('twin'), Symbol(), Symbol.iterator];
const anyKey = fc.oneof(fc.constantFrom(...AWKWARD_NAMES, ...SYMBOLS), fc.string({ unit: 'binary', maxLength: 4 }));

/** Members and steps name their key by its place in a short list, so that they often meet. */
const slot = fc.nat(4);
const step = fc.record({
  slot,
  action: fc.constantFrom('call', 'call', 'read', 'write'),
  args: fc.array(fc.constantFrom(undefined, null, 0, 'text'), { maxLength: 11, size: 'max' }),
});
const member = fc.record({
  slot,
  kind: fc.constantFrom('method', 'method', 'async', 'generator', 'getter', 'setter', 'pair', 'data'),
  body: fc.constantFrom('returns', 'returns', 'throws', 'calls super', 'calls this'),
  enumerable: fc.boolean(),
});
const level = fc.record({
  name: fc.constantFrom('Plain', ...AWKWARD_NAMES),
  isFunctionStyle: fc.boolean(),
  members: fc.array(member, { maxLength: 5 }),
  steps: fc.array(step, { maxLength: 2 }),
  ending: fc.constantFrom(...Array(8).fill('plain'), 'freezes', 'seals', 'throws', 'stranger', 'proxy', 'nests'),
});

export const models = fc.record({
  keys: fc.uniqueArray(
    anyKey.filter((key) => key !== 'constructor'),
    { minLength: 5, maxLength: 5 },
  ),
  levels: fc.array(level, { minLength: 1, maxLength: 3 }),
  steps: fc.array(step, { minLength: 1, maxLength: 8 }),
  /** By slot, and then for a method, a getter and a setter: 0 and 1 are interceptors, 2 is NoOp. */
  answers: fc.array(fc.tuple(fc.nat(2), fc.nat(2), fc.nat(2)), { minLength: 5, maxLength: 5 }),
  way: fc.constantFrom('create', 'createClass', 'extends'),
  duringConstruction: fc.boolean(),
});

/** Everything that the classes of one model do is written to `log`. */
export class World {
  log = [];
  /** Makes another instance from inside a constructor. */
  nest = undefined;

  constructor(model) {
    this.model = model;
    this.Class = model.levels.reduce((Parent, level, depth) => this.#define(Parent, level, depth), undefined);
  }

  perform(object, { slot, action, args }) {
    const key = this.model.keys[slot];
    // The inherited accessor would swap the prototype, and with it the class under test.
    if (key === '__proto__' && action === 'write') return;
    // A stub can take this name if the class does not.
    if (key === 'CGLIB$x$0' && !(key in this.Class.prototype)) return;
    this.log.push(
      attempt(() => {
        if (action === 'write') return Reflect.set(object, key, args[0]);
        return summarise(action === 'call' ? object[key](...args) : object[key]);
      }),
    );
  }

  #define(Parent, level, depth) {
    const construct = (self, args) => this.#construct(self, args, level);
    const Class = Parent
      ? class extends Parent {
          constructor(...args) {
            return construct(super(...args), args);
          }
        }
      : level.isFunctionStyle
        ? function (...args) {
            return construct(this, args);
          }
        : class {
            constructor(...args) {
              return construct(this, args);
            }
          };
    for (const member of level.members) {
      const key = this.model.keys[member.slot];
      const descriptor = descriptorFor(member.kind, (self, args) => this.#run(self, args, member, depth, Parent));
      delete Class.prototype[key];
      Object.defineProperty(Class.prototype, key, { ...descriptor, enumerable: member.enumerable, configurable: true });
    }
    return Object.defineProperty(Class, 'name', { value: level.name });
  }

  #construct(self, args, { steps, ending }) {
    this.log.push(['constructor', args]);
    for (const step of steps) this.perform(self, step);
    if (ending === 'throws') throw new RangeError('constructor');
    if (ending === 'stranger') return { isStranger: true };
    // A stated limit: an instance that is locked before it has its callbacks is known only by its own identity.
    if (ending === 'proxy' && Object.isExtensible(self)) return new Proxy(self, {});
    if (ending === 'freezes') Object.freeze(self);
    if (ending === 'seals') Object.seal(self);
    if (ending === 'nests' && args[0] === 'outer') this.nest();
    return self;
  }

  #run(self, args, { slot, body }, depth, Parent) {
    this.log.push(['original', depth, slot, args]);
    if (body === 'throws') throw new RangeError(`member ${slot}`);
    // Only later slots are called, so there is no cycle.
    if (body === 'calls this' && slot < 4) this.perform(self, { slot: slot + 1, action: 'call', args });
    if (body === 'calls super' && Parent) {
      const inherited = Reflect.get(Parent.prototype, this.model.keys[slot], self);
      return summarise(typeof inherited === 'function' ? Reflect.apply(inherited, self, args) : inherited);
    }
    return `result ${depth} ${slot}`;
  }
}

export function attempt(action) {
  try {
    return action();
  } catch (error) {
    // The engine words its own errors by the source text at fault.
    return error instanceof TypeError ? 'TypeError' : `${error}`;
  }
}

function summarise(value) {
  if (typeof value === 'function') return ['function', value.name, value.length];
  if (value instanceof Promise) return (value.catch(() => {}), 'promise');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return typeof value.next === 'function' ? ['generator', ...value] : 'object';
}

function descriptorFor(kind, run) {
  const { get, set, ...values } = {
    data: 'data',
    method(...args) {
      return run(this, args);
    },
    async async(first, ...rest) {
      return run(this, [arguments.length, first, ...rest]);
    },
    *generator(...args) {
      yield run(this, args);
    },
    get() {
      return run(this, []);
    },
    set(value) {
      run(this, [value]);
    },
  };
  return { getter: { get }, setter: { set }, pair: { get, set } }[kind] ?? { value: values[kind], writable: true };
}

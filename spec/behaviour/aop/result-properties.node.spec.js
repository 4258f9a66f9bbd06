// Whatever a method returns, and however its caller uses that, `observe` changes neither the outcome nor which of the
// program's own code runs.
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { errorOf, observer } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { onBothBackends } from '../../support/suites.js';

const error = errorOf('failed');
const [fails, isLate] = [fc.boolean(), fc.boolean()];
const mostly = (usual, ...others) => fc.constantFrom(usual, usual, ...others);

/** A description of a result. `inner` is what a promise or a thenable resolves to. */
const { result: results } = fc.letrec((tie) => {
  const shape = (kind, parts) => fc.record({ kind: fc.constant(kind), ...parts });
  const cover = mostly('none', 'frozen', 'sealed', 'ES Proxy');
  return {
    result: fc.oneof(
      { maxDepth: 3 },
      shape('primitive', { value: fc.constantFrom(undefined, null, 0, 'text') }),
      shape('object', { cover, getter: fc.constantFrom('then', 'next', 'pipe', Symbol.toStringTag) }),
      shape('generator', { cover: mostly('none', 'frozen'), fails, isAsync: fc.boolean() }),
      shape('promise', { cover: mostly('none', 'frozen'), fails, inner: tie('result') }),
      {
        weight: 4,
        arbitrary: shape('thenable', {
          cover,
          fails,
          isLate,
          inner: tie('result'),
          place: fc.constantFrom('own', 'inherited'),
          isGetter: fc.boolean(),
          gives: fc.constantFrom('nothing', 'itself', 'a promise', 'an error'),
        }),
      },
    ),
  };
});

/** These traps are how a result is looked at and watched. A run of any other counts as the program's own code. */
const WATCHING_TRAPS = ['getOwnPropertyDescriptor', 'getPrototypeOf', 'defineProperty', 'deleteProperty'];

const COVERS = {
  none: (value) => value,
  frozen: Object.freeze,
  sealed: Object.seal,
  'ES Proxy'(value, log) {
    const names = Object.getOwnPropertyNames(Reflect).filter((name) => !WATCHING_TRAPS.includes(name));
    const trap = (name) => [name, (...args) => (log(`trap ${name} ${String(args[1])}`), Reflect[name](...args))];
    return new Proxy(value, Object.fromEntries(names.map(trap)));
  },
};

const BUILDERS = {
  primitive: ({ value }) => value,
  object: ({ getter }, log) => Object.defineProperty({}, getter, { get: () => log('getter'), configurable: true }),
  generator({ fails, isAsync }, log) {
    function* steps() {
      try {
        log(`step with ${yield 1}`);
        if (fails) throw error;
        return 'last';
      } finally {
        log('closed');
      }
    }
    async function* asyncSteps() {
      return yield* steps();
    }
    return isAsync ? asyncSteps() : steps();
  },
  promise: async ({ fails, inner }, log) => (fails ? Promise.reject(error) : build(inner, log)),
  thenable({ fails, isLate, inner, place, isGetter, gives }, log) {
    function then(resolve, reject) {
      log('then');
      if (gives === 'an error') throw error;
      const settle = (onValue, onError) => (fails ? onError?.(error) : onValue?.(build(inner, log)));
      if (gives === 'a promise') return new Promise(settle).then(resolve, reject);
      if (isLate) queueMicrotask(() => settle(resolve, reject));
      else settle(resolve, reject);
      return gives === 'itself' ? this : undefined;
    }
    const descriptor = isGetter ? { get: () => (log('then getter'), then) } : { value: then, writable: true };
    const holder = Object.defineProperty({}, 'then', { ...descriptor, configurable: true });
    return place === 'own' ? holder : Object.create(holder);
  },
};

function build(shape, log) {
  return COVERS[shape.cover ?? 'none'](BUILDERS[shape.kind](shape, log), log);
}

/** Objects differ between two runs, so they are told apart only by their type. */
const label = (value) => (typeof value === 'object' && value !== error ? typeof value : value);

async function drain(steps, log, closesEarly) {
  for (let step = await steps.next(); ; step = await (closesEarly ? steps.return('early') : steps.next('sent'))) {
    if (step.done) return step.value;
    log(`yielded ${step.value}`);
  }
}

/** Each uses a result to its end, except for `ignore`. */
const CALLERS = {
  ignore() {},
  await: async (result) => await result,
  'Promise.all': async (result) => (await Promise.all([result]))[0],
  'await twice': async (result) => (await result, await result),
  then: (result, { kind }) =>
    kind === 'thenable' || kind === 'promise' ? new Promise((...handlers) => result.then(...handlers)) : result,
};

async function run(service, shape, caller) {
  const ran = [];
  const log = (entry) => void ran.push(entry);
  let outcome, isSame;
  await unhandledDuring(async () => {
    const made = build(shape, log);
    const result = service.give({ result: made });
    isSame = result === made;
    log('returned');
    try {
      const isDrained = shape.kind === 'generator' && caller !== 'ignore';
      const value = await (isDrained ? drain(result, log, caller === 'then') : CALLERS[caller](result, shape));
      outcome = { ok: true, value: label(value) };
    } catch (thrown) {
      outcome = { ok: false, error: thrown };
    }
  });
  return { outcome, ran, isSame };
}

/** Whether the manual promises that the end is seen: nothing on the way to it refuses new properties. */
function canBeWatched({ kind, cover, place, isGetter, inner }) {
  if (kind === 'generator') return cover === 'none';
  if (kind !== 'thenable') return true;
  const isClosed = cover === 'frozen' || (cover === 'sealed' && (place !== 'own' || isGetter));
  return !isClosed && (inner.kind === 'generator' || canBeWatched(inner));
}

const PROMISE_OF_GETTER = { kind: 'promise', inner: { kind: 'object', getter: 'then' } };

const defineService = () =>
  class Service {
    give({ result }) {
      return result;
    }
  };

onBothBackends('results under observe', (test) => {
  test('the caller gets the same object and outcome, the same code runs, and the end is reported truly', () =>
    fc.assert(
      fc.asyncProperty(
        results,
        fc.constantFrom(...Object.keys(CALLERS)),
        fc.constantFrom(...Object.keys(EVERY_WAY)),
        fc.array(fc.record({ context: fc.boolean(), stream: fc.boolean() }), { minLength: 1, maxLength: 2 }),
        async (shape, caller, way, options) => {
          const observers = options.map(observer);
          const cleanups = [];
          const service = EVERY_WAY[way](
            defineService,
            observers.map((advice) => ({ advice })),
            cleanups,
          );
          const advised = await run(service, shape, caller).finally(() => cleanups.forEach((cleanup) => cleanup()));
          const plain = await run(new (defineService())(), shape, caller);
          // Only util.inspect tells the state of an ignored promise without handling it, and that looks at the value.
          const isInspected = caller === 'ignore' && shape.kind === 'promise';
          assert.equal(isInspected ? { ...advised, ran: plain.ran } : advised, plain);
          for (const { ends } of observers) {
            assert.ok(ends.length <= 1);
            if (caller === 'ignore' || !canBeWatched(shape)) continue;
            const told = ends.map((end) => (end.ok ? { ok: true, value: label(end.value) } : end));
            assert.equal(told, [advised.outcome]);
          }
        },
      ),
      {
        seed: 20_261_225,
        numRuns: Number(process.env.PROPERTY_RUNS ?? 400),
        examples: [[PROMISE_OF_GETTER, 'ignore', 'a pooled target', [{}]]],
      },
    ));
});

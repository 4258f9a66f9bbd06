// PROPERTY_RUNS=10000 runs the full share, and PROPERTY_SEED picks other cases.
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { World, attempt, models } from '../../support/class-models.js';
import { Enhancer, NoOp } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { onBothBackends } from '../../support/suites.js';

const SETTINGS = { numRuns: Number(process.env.PROPERTY_RUNS ?? 200), seed: Number(process.env.PROPERTY_SEED ?? 1) };
const KINDS = ['method', 'getter', 'setter'];
const NO_OP = 2;

const answerFor = ({ answers, keys }, key, kind) => answers[keys.indexOf(key)][KINDS.indexOf(kind)];

function enhanced({ model, Class, log }, owner) {
  const interceptor = (index) => (obj, method, args, proxy) => {
    log.push([owner, index, method.name, method.kind, [...args]]);
    return proxy.invokeSuper(obj, args);
  };
  const enhancer = new Enhancer(Class, [interceptor(0), { intercept: interceptor(1) }, NoOp])
    .setCallbackFilter(({ name, kind }) => answerFor(model, name, kind))
    .setInterceptDuringConstruction(model.duringConstruction);
  if (model.way === 'create') return enhancer.create(owner);
  const Enhanced = enhancer.createClass();
  return new (model.way === 'extends' ? class extends Enhanced {} : Enhanced)(owner);
}

/** The subclass that a person would write for the same effect. */
function handWritten({ model, Class, log }, owner) {
  let isActive = model.duringConstruction;
  class Subclass extends Class {}
  for (const key of model.keys) {
    const descriptor = inheritedDescriptor(Class.prototype, key);
    for (const [index, part] of ['value', 'get', 'set'].entries()) {
      const original = descriptor?.[part];
      const answer = answerFor(model, key, KINDS[index]);
      if (typeof original !== 'function' || answer === NO_OP) continue;
      descriptor[part] = function (...args) {
        if (isActive) log.push([owner, answer, key, KINDS[index], args]);
        return original.apply(this, args);
      };
      Object.defineProperties(descriptor[part], { name: { value: original.name }, length: { value: original.length } });
      Object.defineProperty(Subclass.prototype, key, descriptor);
    }
  }
  const instance = new Subclass(owner);
  isActive = true;
  return instance;
}

function inheritedDescriptor(holder, key) {
  if (holder === Object.prototype) return undefined;
  return Object.getOwnPropertyDescriptor(holder, key) ?? inheritedDescriptor(Object.getPrototypeOf(holder), key);
}

function historyOf(model, instantiate) {
  const world = new World(model);
  const instances = [];
  const make = (owner) => world.log.push(attempt(() => instances.push(instantiate(world, owner))));
  world.nest = () => make('nested');
  make('outer');
  make('second');
  for (const instance of instances) {
    for (const step of model.steps) world.perform(instance, step);
    const listed = [];
    for (const key in instance) listed.push(key);
    world.log.push([
      listed.sort(),
      Object.entries(instance),
      instance instanceof world.Class,
      Object.isFrozen(instance),
    ]);
  }
  return world.log;
}

onBothBackends('generated classes', (test) => {
  test('an enhanced class does what a hand-written subclass does', () => {
    let intercepted = 0;
    const property = fc.property(models, (model) => {
      const history = historyOf(model, enhanced);
      deepStrictEqual(history, historyOf(model, handWritten));
      if (history.some((entry) => entry?.[0] === 'outer')) intercepted++;
    });
    fc.assert(property, SETTINGS);
    assert.ok(intercepted > SETTINGS.numRuns / 4, `only ${intercepted} cases reached an interceptor`);
  });
});

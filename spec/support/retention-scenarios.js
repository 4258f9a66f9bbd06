// A program for `node --expose-gc`. It takes a back end, and prints what the library kept alive in each scenario.
import { ClassLoader, Enhancer, NoOp, defineInterface, lazyLoader, mixin, newProxyInstance } from 'cglib-ts';
import { setImmediate } from 'node:timers/promises';
import { Echo, Nested } from '../../fixtures/classes/basics.js';
import { passThrough } from './call-recorder.js';

const codegen = process.argv[2] === 'codegen';
let definitions = 0;
ClassLoader.default = new ClassLoader({ codegen });
/** What a scenario puts here stays alive to the end. */
const kept = [];

async function collect() {
  for (let round = 0; round < 3; round++) {
    // A WeakRef holds its target until the job that made it ends.
    await setImmediate();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** `use` gives the objects that should go. */
async function survivors(times, use) {
  const references = Array.from({ length: times }, () => use().map((value) => new WeakRef(value))).flat();
  await collect();
  return references.filter((reference) => reference.deref()).length;
}

async function requests() {
  const loader = new ClassLoader({ codegen, onDefine: () => definitions++ });
  const serve = (count) => {
    for (let request = 0; request < count; request++) {
      new Enhancer(Nested, [(...call) => passThrough(...call), NoOp])
        .setCallbackFilter((method) => Number(method.name === 'init'))
        .setClassLoader(loader)
        .create()
        .outer();
    }
    return collect();
  };
  const before = await serve(2000);
  const growth = (await serve(100_000)) - before;
  kept.push(loader);
  return { definitions, growth };
}

const report = {
  held: await survivors(10, () => [kept[kept.push(Enhancer.create(Echo, passThrough)) - 1]]),
  loaders: await survivors(100, () => {
    const loader = new ClassLoader({ codegen });
    return [loader, new Enhancer(Echo, passThrough).setClassLoader(loader).create().constructor];
  }),
  callbacks: await survivors(100, () => {
    const [callback, filter, policy, target] = [(...call) => passThrough(...call), () => 0, () => 'Named', new Echo()];
    const enhancer = new Enhancer(Echo, callback).setCallbackFilter(filter).setNamingPolicy(policy);
    const made = [
      enhancer.create(),
      new (enhancer.createClass())(),
      Enhancer.create(
        Echo,
        lazyLoader(() => target),
      ),
    ];
    for (const echo of made) echo.echo();
    kept.push(made[0].constructor);
    return [callback, filter, policy, target, made[1].constructor, ...made];
  }),
  interfaces: await survivors(100, () => {
    const [type, handler, delegate] = [defineInterface('Dropped', { work: 'method' }), () => {}, { work() {} }];
    newProxyInstance([Echo, type], handler).work();
    newProxyInstance([Echo], handler).echo();
    new Enhancer(Echo, NoOp).setInterfaces([type]).create();
    mixin([delegate, new Echo()]).work();
    return [type, handler, delegate, delegate.work];
  }),
  requests: await requests(),
  superclasses: await survivors(10_000, () => {
    class Dropped {
      work() {}
    }
    Enhancer.create(Dropped, passThrough).work();
    return [Dropped];
  }),
};
console.log(JSON.stringify(report));

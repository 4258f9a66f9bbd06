import { heapKilobytes } from '../support/heap.js';

export const title = 'Generating a class';
export const unit = 'ms or KB per class';

export const subjects = {
  time: 'time',
  memory: 'memory kept',
  closuresTime: 'time, closures',
  closuresMemory: 'memory kept, closures',
};

export const rows = [20, 200, 2000].map((count) => ({
  id: String(count),
  label: `${count.toLocaleString('en')} methods`,
}));

const passThrough = (obj, method, args, proxy) => proxy.invokeSuper(obj, args);

function classWith(count, serial) {
  const methods = Array.from({ length: count }, (_, index) => `method${index}(a, b) { return a + b + ${index}; }`);
  return new Function(`return class Wide${serial} { ${methods.join('\n')} }`)();
}

/** Every class is new, so this cannot repeat one run as the other suites do. */
export async function measure(row, subject) {
  const { ClassLoader, Enhancer } = await import('cglib-ts');
  const count = Number(row);
  const loader = new ClassLoader({ codegen: !subject.startsWith('closures') });
  const generate = (Class) => new Enhancer(Class, passThrough).setClassLoader(loader).create();
  for (let serial = 0; serial < 20; serial++) generate(classWith(50, `Warm${serial}`));

  const classes = Array.from({ length: 4000 / count }, (_, serial) => classWith(count, serial));
  const heapBefore = heapKilobytes();
  const start = performance.now();
  const instances = classes.map(generate);
  const milliseconds = performance.now() - start;
  const total = /time/i.test(subject) ? milliseconds : heapKilobytes() - heapBefore;
  return { value: total / instances.length, result: instances.at(-1).method7(1, 2) };
}

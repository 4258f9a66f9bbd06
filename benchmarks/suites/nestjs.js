import { heapKilobytes } from '../support/heap.js';
import { DEPTH, MODULES, drawRoutes, serve, wire } from '../support/services.js';
import { loadModule } from '../support/workloads.js';

export const title = 'Starting a NestJS application';
export const isWholeProgram = true;
export const processesPerRound = 2;

export const figures = { startUp: 'start-up, ms', heap: 'heap, MB' };

export const subjects = { plain: 'no advice', aopModule: '`AopModule`', toss: '@toss/nestjs-aop' };
export const mainSubjects = Object.keys(subjects);

/** How many of each provider's 15 methods have the decorator. */
const DECORATED = { one: 1, all: 15 };

export const rows = [
  { id: 'one', label: '300 providers, one advised method each' },
  { id: 'all', label: '300 providers, all 4,500 methods advised' },
];

const PROVIDERS_PER_MODULE = 10;
const REQUESTS = 1000;
let calls = 0;

/** Each gives a method decorator, and what the root module needs to put counting around advice behind it. */
const WAYS = {
  plain: async () => ({ decorator: () => {} }),
  async aopModule() {
    const { Around, annotatedWith, createAnnotation } = await import('cglib-ts/aop');
    const { AopModule } = await import('cglib-ts/nestjs');
    const Counted = createAnnotation('Counted');
    class Counting {
      count(call) {
        calls++;
        return call.proceed();
      }
    }
    decorate(Counting, 'count', Around(annotatedWith(Counted)));
    return { decorator: Counted(), imports: [AopModule], providers: [Counting] };
  },
  async toss() {
    const { AopModule, Aspect, createDecorator } = await import('@toss/nestjs-aop');
    const COUNTED = Symbol('Counted');
    class Counting {
      wrap({ method }) {
        return (...args) => (calls++, method(...args));
      }
    }
    Aspect(COUNTED)(Counting);
    return {
      decorator: (...member) => createDecorator(COUNTED)(...member),
      imports: [AopModule],
      providers: [Counting],
    };
  },
};

function decorate({ prototype }, name, decorator) {
  Object.defineProperty(
    prototype,
    name,
    Reflect.decorate([decorator], prototype, name, Object.getOwnPropertyDescriptor(prototype, name)),
  );
}

/** The time runs from the first decorator until the application is ready. Imports are left out. */
export async function measure(row, subject) {
  await import('reflect-metadata');
  const { Dependencies, Global, Injectable, Module } = await import('@nestjs/common');
  const { NestFactory } = await import('@nestjs/core');
  const { decorator, imports = [], providers = [] } = await WAYS[subject]();
  const classes = MODULES.map(({ source }) => loadModule(source).Class);
  const moduleOf = (metadata) => Reflect.decorate([Module(metadata), Global()], class {});

  const heapBefore = heapKilobytes();
  const start = performance.now();
  wire(classes, (Class, Dependency, serial) => {
    for (const name of MODULES[serial].methods.slice(0, DECORATED[row])) decorate(Class, name, decorator);
    return Reflect.decorate([Injectable(), Dependencies(Dependency ? [Dependency] : [])], Class);
  });
  const features = Array.from({ length: classes.length / PROVIDERS_PER_MODULE }, (_, index) => {
    const own = classes.slice(index * PROVIDERS_PER_MODULE, (index + 1) * PROVIDERS_PER_MODULE);
    return moduleOf({ providers: own, exports: own });
  });
  const root = moduleOf({ imports: [...imports, ...features], providers });
  const app = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
  const startUp = performance.now() - start;
  const heap = (heapKilobytes() - heapBefore) / 1024;

  const result = await serve(
    classes.map((Class) => app.get(Class)),
    drawRoutes(REQUESTS),
  );
  const isAdvised = row === 'all' ? calls === REQUESTS * DEPTH : calls > 0;
  if (subject !== 'plain' && !isAdvised) throw new Error(`The advice ran ${calls} times.`);
  await app.close();
  return { startUp, heap, result };
}

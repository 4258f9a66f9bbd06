// The application as NestJS providers, and the ways of advising them that NestJS users have.
import { MODULES, wire } from './services.js';
import { shared } from './workloads.js';

const { counter } = shared;

const PROVIDERS_PER_MODULE = 10;

/** Each gives a method decorator, and what the root module needs to put counting around advice behind it. */
export const NEST_WAYS = {
  plain: async () => ({ decorator: () => {} }),
  async aopModule() {
    const { Around, annotatedWith, createAnnotation } = await import('cglib-ts/aop');
    const { AopModule } = await import('cglib-ts/nestjs');
    const Counted = createAnnotation('Counted');
    class Counting {
      count(call) {
        counter.calls++;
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
        return (...args) => (counter.calls++, method(...args));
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

/** Gives a function that decorates the first `decorated` methods of each class, and gives the root module. */
export async function prepareRootModule(way) {
  await import('reflect-metadata');
  const { Dependencies, Global, Injectable, Module } = await import('@nestjs/common');
  const { decorator, imports = [], providers = [] } = await way();
  const moduleOf = (metadata) => Reflect.decorate([Module(metadata), Global()], class {});
  return (classes, decorated, controllers = []) => {
    wire(classes, (Class, Dependency, serial) => {
      for (const name of MODULES[serial].methods.slice(0, decorated)) decorate(Class, name, decorator);
      return Reflect.decorate([Injectable(), Dependencies(Dependency ? [Dependency] : [])], Class);
    });
    const features = Array.from({ length: classes.length / PROVIDERS_PER_MODULE }, (_, index) => {
      const own = classes.slice(index * PROVIDERS_PER_MODULE, (index + 1) * PROVIDERS_PER_MODULE);
      return moduleOf({ providers: own, exports: own });
    });
    return moduleOf({ imports: [...imports, ...features], providers, controllers });
  };
}

import { Controller, Get, Scope } from '@nestjs/common';
import { LazyModuleLoader, ModuleRef, NestFactory } from '@nestjs/core';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { named } from 'cglib-ts';
import { Secured, secured } from 'cglib-ts/advice';
import { Before } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { decorate, injectable, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const start = (metadata, options) =>
  NestFactory.createApplicationContext(moduleOf(metadata), { logger: false, abortOnError: false, ...options });
const withAdvice = (...others) =>
  AopModule.forRoot({ advisors: [{ pointcut: named('run'), advice: tagging('advice') }, ...others] });

const isService = (instance) => typeof instance?.run === 'function';

/** Each wraps `run`. The first does it as tracing agents do, with a function that is bound to the instance. */
const DECORATORS = {
  'an ES Proxy': (instance) =>
    new Proxy(instance, {
      get(target, name) {
        const value = target[name];
        return name === 'run' ? () => `traced(${value.call(target)})` : value;
      },
    }),
  'an object that delegates': (instance) => ({ run: () => `traced(${instance.run()})` }),
  'an heir': (instance) => Object.create(instance, { run: { value: () => `traced(${instance.run()})` } }),
};

// Nest 10 and early releases of Nest 11 have no instanceDecorator.
if ('instanceDecorator' in new Injector()) {
  describe("Nest's instanceDecorator", (test) => {
    for (const [name, decorator] of Object.entries(DECORATORS)) {
      const instrument = { instanceDecorator: (instance) => (isService(instance) ? decorator(instance) : instance) };

      test(`leaves the advice to run once, inside ${name}`, async () => {
        const [Service, Scoped] = [serviceClass(), serviceClass([], { scope: Scope.REQUEST })];
        const providers = [
          Service,
          Scoped,
          { provide: 'factory', useFactory: async () => new Service() },
          { provide: 'value', useValue: new Service() },
          { provide: 'again', useFactory: (service) => service, inject: [Service] },
        ];
        const app = await start({ imports: [withAdvice()], providers }, { instrument });
        assert.is(app.get(Service).run(), 'traced(advice(r))');
        assert.is(app.get('factory').run(), 'traced(advice(r))');
        assert.is(app.get('again').run(), 'traced(traced(advice(r)))');
        // Nest 11 does not decorate these two.
        for (const service of [app.get('value'), await app.resolve(Scoped)]) {
          assert.match(service.run(), /^(traced\()?advice\(r\)+$/);
        }
        await app.close();
      });

      test(`leaves a required mark served, inside ${name}`, async () => {
        let isAllowed = true;
        const Service = decorate(serviceClass(), 'run', Secured('admin'));
        const app = await start(
          { imports: [withAdvice(secured(() => isAllowed))], providers: [Service] },
          { instrument },
        );
        assert.is(app.get(Service).run(), 'traced(advice(r))');
        isAllowed = false;
        throwsCode(() => app.get(Service).run(), 'ACCESS_DENIED');
        await app.close();
      });
    }

    test("may wrap everything, including Nest's own services", async () => {
      const get = (target, name) =>
        typeof target[name] === 'function' && name !== 'constructor' ? target[name].bind(target) : target[name];
      const instrument = { instanceDecorator: (it) => (it && typeof it === 'object' ? new Proxy(it, { get }) : it) };
      const Service = serviceClass();
      const app = await start({ imports: [withAdvice()], providers: [Service] }, { instrument });
      assert.is(app.get(Service).run(), 'advice(r)');
      await app.close();
    });

    test('may give a copy, which is then advised itself', async () => {
      const Service = serviceClass();
      const instanceDecorator = (instance) => (isService(instance) ? new Service() : instance);
      const app = await start({ imports: [withAdvice()], providers: [Service] }, { instrument: { instanceDecorator } });
      assert.is(app.get(Service).run(), 'advice(r)');
      await app.close();
    });
  });
}

/** What a version of Nest might do in the place of each method that AopModule hooks. */
const BYPASSES = [
  [Injector, 'applyProperties', () => {}],
  [ModuleRef, 'instantiateClass', async (type) => new type()],
  [
    InstanceLoader,
    'createInstancesOfDependencies',
    function (modules = this.container.getModules()) {
      this.createPrototypes(modules);
      return this.createInstances(modules);
    },
  ],
];

describe('a Nest that skips a hooked method', (test) => {
  for (const [{ name: owner, prototype }, name, bypass] of BYPASSES) {
    test(`is refused at the start: ${owner}.${name}`, async () => {
      const hooked = prototype[name];
      prototype[name] = bypass;
      try {
        await rejectsCode(
          start({ imports: [withAdvice()], providers: [serviceClass()] }),
          'UNSUPPORTED_RUNTIME',
          owner,
        );
      } finally {
        prototype[name] = hooked;
      }
    });
  }
});

describe('an aspect in a lazy module', (test) => {
  async function loadAspect(advisors, options) {
    const seen = [];
    class Routes {
      show() {}
    }
    class Aspect {
      note({ name }) {
        seen.push(name);
      }
    }
    Controller(options)(decorate(Routes, 'show', Get()));
    decorate(Aspect, 'note', Before(named('show')));
    const app = await start({ imports: [AopModule.forRoot({ advisors })], controllers: [Routes] });
    // As Nest's router does.
    const routes = await app.resolve(Routes);
    const { show } = routes;
    await app.get(LazyModuleLoader).load(() => moduleOf({ providers: [injectable(Aspect)] }));
    if (options) (await app.resolve(Routes)).show();
    else show.call(routes);
    return seen;
  }

  test('is refused where Nest has already taken the plain handler', () =>
    rejectsCode(loadAspect([]), 'INVALID_ADVICE', 'Routes.show', 'lazy module'));

  test('runs on a handler that had advice, and on one that is looked up for each request', async () => {
    assert.equal(await loadAspect([{ pointcut: named('show'), advice: { before() {} } }]), ['show']);
    assert.equal(await loadAspect([], { scope: Scope.REQUEST }), ['show']);
  });
});

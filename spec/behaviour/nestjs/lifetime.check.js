// When advice goes on and comes off: closing, failed starts, and what factories give to each request.
import { Global, Scope, forwardRef } from '@nestjs/common';
import { LazyModuleLoader, ModuleRef, NestFactory } from '@nestjs/core';
import { named } from 'cglib-ts';
import { Around } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, tagging, throwing } from '../../support/advice.js';
import { rejectionOf, rejectsCode } from '../../support/errors.js';
import { compile, decorate, injectable, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const options = { advisors: [{ pointcut: named('run'), advice: tagging('a') }] };
const MODULES = {
  'at once': () => AopModule.forRoot(options),
  late: () => AopModule.forRootAsync({ useFactory: () => idle().then(() => options) }),
};
const create = (metadata) =>
  NestFactory.createApplicationContext(moduleOf(metadata), { logger: false, abortOnError: false });
const perRequest = (provide, useFactory, inject = []) => ({ provide, useFactory, inject, scope: Scope.REQUEST });

for (const [moment, aop] of Object.entries(MODULES)) {
  describe(`AopModule over an application's life, with advisors that come ${moment}`, (test) => {
    test('everything is advised during the close, and what Nest constructed stays so', async () => {
      const Service = serviceClass();
      const shared = [
        { provide: 'value', useValue: new Service() },
        { provide: 'factory', useFactory: () => new Service() },
      ];
      const providers = [Service, { provide: 'alias', useFactory: (same) => same, inject: [Service] }, ...shared];
      const Job = serviceClass([Service, 'alias', 'value', 'factory']);
      const seen = [];
      const results = (job) => job.injected.map((service) => service.run()).join();
      for (const hook of ['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown']) {
        Job.prototype[hook] = async function () {
          await idle();
          seen.push(results(this));
        };
      }
      const Jobs = moduleOf({ providers: [...providers, Job, perRequest('scoped', () => new Service())] });
      // The hooks of a global module are the last to run.
      Global()(Jobs);
      const app = await create({ imports: [Jobs, aop()] });
      await app.close();
      assert.equal(seen, Array(3).fill('a(r),a(r),a(r),a(r)'));
      assert.is(results(app.get(Job)), 'a(r),a(r),r,r');
      assert.equal(Reflect.ownKeys(app.get('value')), ['injected']);
      assert.is((await app.resolve('scoped')).run(), 'r');
    });

    test('a frozen object from a request-scoped factory is refused for every request', async () => {
      const frozen = Object.freeze({ run: () => 'r' });
      const app = await create({ imports: [aop()], providers: [perRequest('frozen', () => frozen)] });
      for (let request = 0; request < 3; request++) await rejectsCode(app.resolve('frozen'), 'CANNOT_REPLACE', 'run');
    });

    test('an ES Proxy or a copy of an advised object runs the advice once', async () => {
      const [Service, Scoped] = [serviceClass(), serviceClass([], { scope: Scope.REQUEST })];
      const unprovided = new Service();
      const wrap = (object) => new Proxy(object, {});
      const views = [
        perRequest('of a class', wrap, [Service]),
        perRequest('of a scoped class', wrap, [Scoped]),
        perRequest('of a literal', wrap, ['literal']),
        perRequest('of no provider', () => wrap(unprovided)),
        perRequest('copy', (literal) => ({ ...literal }), ['literal']),
        perRequest('child', (service) => Object.create(service), [Service]),
        { provide: 'singleton', useFactory: wrap, inject: [Service] },
      ];
      const providers = [Service, Scoped, { provide: 'literal', useValue: { run: () => 'r' } }, ...views];
      const app = await create({ imports: [aop()], providers });
      for (let request = 0; request < 3; request++) {
        for (const { provide } of views) assert.is((await app.resolve(provide)).run(), 'a(r)', provide);
      }
      assert.is(app.get(Service).run(), 'a(r)');
      await app.close();
      assert.equal([app.get(Service).run(), unprovided.run()], ['a(r)', 'r']);
    });

    test('calls on the `this` of an arrow or a bound function are advised in a forwardRef cycle', async () => {
      const inCycleWith = (other) => {
        class Cyclic {
          arrow = () => this.run();
          bound = this.indirect.bind(this);
          indirect() {
            return this.run();
          }
          run() {
            return 'r';
          }
        }
        return injectable(Cyclic, [forwardRef(() => other)]);
      };
      const providers = [
        { provide: 'one', useClass: inCycleWith('other') },
        { provide: 'other', useClass: inCycleWith('one') },
      ];
      const app = await create({ imports: [aop()], providers });
      for (const { provide, useClass } of providers) {
        const service = app.get(provide);
        assert.equal([service.arrow(), service.bound(), service.run()], ['a(r)', 'a(r)', 'a(r)']);
        assert.is(Object.getPrototypeOf(service), useClass.prototype);
      }
    });

    test('what moduleRef.create() and resolve() give is advised, also during the start', async () => {
      const [Created, Transient] = [serviceClass(), serviceClass([], { scope: Scope.TRANSIENT })];
      const make = (moduleRef) => Promise.all([moduleRef.create(Created), moduleRef.resolve(Transient)]);
      const providers = [
        Transient,
        { provide: 'early', useFactory: make, inject: [ModuleRef] },
        serviceClass([ModuleRef]),
      ];
      const app = await create({ imports: [aop()], providers });
      const made = [...app.get('early'), ...(await make(app.get(providers[2]).injected[0]))];
      assert.equal(
        made.map((service) => service.run()),
        Array(4).fill('a(r)'),
      );
    });

    const frozen = () => Object.freeze({ run() {} });
    const FAILURES = {
      'a frozen value': { useValue: frozen() },
      'a frozen promised value': { useValue: Promise.resolve(frozen()) },
      'a frozen result of a factory': { useFactory: () => idle().then(idle).then(frozen) },
      "a factory's own error": { useFactory: () => idle().then(idle).then(throwing(new RangeError())) },
    };
    for (const [cause, provider] of Object.entries(FAILURES)) {
      test(`a start that fails on ${cause} leaves nothing on shared values`, async () => {
        const Service = serviceClass();
        const [value, made, slow] = [new Service(), new Service(), new Service()];
        const slowly = idle().then(idle).then(idle).then(idle);
        const providers = [
          { provide: 'value', useValue: value },
          { provide: 'made', useFactory: () => made },
          { provide: 'slow', useFactory: () => slowly.then(() => slow) },
          { provide: 'failing', ...provider },
        ];
        const error = await rejectionOf(create({ imports: [aop()], providers }));
        assert.ok(cause.includes('frozen') ? error.code === 'CANNOT_REPLACE' : error instanceof RangeError, error);
        await slowly.then(idle);
        for (const shared of [value, made, slow]) assert.equal(Reflect.ownKeys(shared), ['injected']);
      });
    }
  });
}

describe("AopModule over an application's life", (test) => {
  test('a function that the older of two applications took from a shared value keeps its advice', async () => {
    const value = { run: () => 'r' };
    const providers = [{ provide: 'value', useValue: value }];
    const older = await create({ imports: [AopModule.forRoot(options)], providers });
    const { run } = value;
    const advisors = [{ advice: tagging('b') }];
    const newer = await create({ imports: [AopModule.forRoot({ advisors })], providers });
    assert.is(run(), 'b(r)');
    await newer.close();
    assert.is(run(), 'a(r)');
    await older.close();
  });

  test('a lazy module that fails to load leaves the application its advice', async () => {
    const value = { run: () => 'r' };
    const app = await create({ imports: [AopModule.forRoot(options)], providers: [{ provide: 'v', useValue: value }] });
    const Lazy = moduleOf({ providers: [{ provide: 'frozen', useValue: Object.freeze({ run() {} }) }] });
    await rejectsCode(
      app.get(LazyModuleLoader).load(() => Lazy),
      'CANNOT_REPLACE',
    );
    assert.is(value.run(), 'a(r)');
  });

  test('a lazy module can bring the module itself', async () => {
    const Service = serviceClass();
    const app = await create({ providers: [Service] });
    await app.get(LazyModuleLoader).load(() => AopModule.forRoot(options));
    assert.is(app.get(Service).run(), 'a(r)');
  });

  test('an aspect from a factory that is no singleton is refused', async () => {
    class Tagging {
      tag(call) {
        return call.proceed();
      }
    }
    decorate(Tagging, 'tag', Around(named('run')));
    const useFactory = () => new Tagging();
    for (const providers of [
      [perRequest(Tagging, useFactory)],
      [{ provide: Tagging, useFactory, scope: Scope.TRANSIENT }],
      [{ provide: Tagging, useFactory, inject: ['request'] }, perRequest('request', () => 'q')],
    ]) {
      await rejectsCode(compile({ imports: [AopModule], providers }), 'INVALID_ADVICE', 'Tagging', 'singleton');
    }
    // Under another token, nothing shows that it is an aspect until the factory runs.
    const app = await compile({ imports: [AopModule], providers: [perRequest('aspect', useFactory)] });
    await rejectsCode(app.resolve('aspect'), 'INVALID_ADVICE', 'singleton');
  });
});

import { Inject, Scope, forwardRef } from '@nestjs/common';
import { LazyModuleLoader, NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import sinon from 'sinon';
import { named } from 'cglib-ts';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, tagging, watcher } from '../../support/advice.js';
import { rejectsCode } from '../../support/errors.js';
import { compile, injectable, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const tagged = (name) => ({ advisors: [{ pointcut: named('run'), advice: tagging(name) }] });
const MODULES = {
  'at once': (name) => AopModule.forRoot(tagged(name)),
  late: (name) => AopModule.forRootAsync({ useFactory: () => idle().then(() => tagged(name)) }),
};

for (const [moment, aop] of Object.entries(MODULES)) {
  describe(`AopModule, with advisors that come ${moment}`, (test) => {
    test('advises every kind of provider once, whichever module declares it', async () => {
      const Service = serviceClass();
      const value = new Service();
      const providers = [
        Service,
        { provide: 'class', useClass: Service },
        { provide: 'factory', useFactory: () => new Service() },
        {
          provide: 'slow factory',
          useFactory: () =>
            idle()
              .then(idle)
              .then(() => new Service()),
        },
        { provide: 'value', useValue: value },
        { provide: 'literal', useValue: { run: () => 'r' } },
        { provide: 'promise', useValue: Promise.resolve(new Service()) },
        { provide: 'slow promise', useValue: idle().then(() => new Service()) },
        { provide: 'alias', useExisting: Service },
        { provide: 'alias by factory', useFactory: (service) => service, inject: [Service] },
        { provide: 'transient', useClass: Service, scope: Scope.TRANSIENT },
      ];
      const User = serviceClass(providers.map((provider) => provider.provide ?? provider));
      const app = await compile({ imports: [moduleOf({ providers: [...providers, User] }), aop('a')] });
      assert.equal(
        app.get(User).injected.map((service) => service.run()),
        providers.map(() => 'a(r)'),
      );
      assert.is(app.get('value'), value);
      assert.is(Object.getPrototypeOf(app.get(Service)), Service.prototype);
      assert.is(new Service().run(), 'r');
    });

    test('advises each instance of a request, and at the close lets go of what a factory gave', async () => {
      const Service = serviceClass();
      const Plain = serviceClass([], { scope: Scope.REQUEST });
      const providers = [
        { provide: 'class', useClass: Plain },
        { provide: 'dependent', useClass: serviceClass(['class']) },
        { provide: 'transient', useClass: Service, scope: Scope.TRANSIENT },
        { provide: 'factory', useFactory: () => new Service(), scope: Scope.REQUEST },
        {
          provide: 'field',
          useClass: class {
            run = () => 'r';
          },
          scope: Scope.REQUEST,
        },
        { provide: 'alias by factory', useFactory: (service) => service, inject: ['class'] },
      ];
      const app = await compile({ imports: [aop('a')], providers });
      const made = await Promise.all([...providers, ...providers].map(({ provide }) => app.resolve(provide)));
      const results = () => [...new Set(made.map((service) => service.run()))];
      assert.equal([new Set(made).size, results(), Object.keys(made[0])], [12, ['a(r)'], ['injected']]);
      await app.close();
      const isFromFactory = (index) => providers[index % providers.length].provide === 'factory';
      assert.equal(
        made.map((service) => service.run()),
        made.map((_, index) => (isFromFactory(index) ? 'r' : 'a(r)')),
      );
    });

    test('advises providers that need each other, and those of a lazy module', async () => {
      const providers = [
        { provide: 'one', useClass: serviceClass([forwardRef(() => 'other')]) },
        { provide: 'other', useClass: serviceClass([forwardRef(() => 'one')]) },
      ];
      const app = await NestFactory.createApplicationContext(moduleOf({ imports: [aop('a')], providers }), {
        logger: false,
        abortOnError: false,
      });
      const Lazy = serviceClass();
      const lazy = await app
        .get(LazyModuleLoader)
        .load(() => moduleOf({ providers: [Lazy, { provide: 'value', useValue: new Lazy() }] }));
      for (const service of [
        app.get('one').injected[0],
        app.get('other').injected[0],
        lazy.get(Lazy),
        lazy.get('value'),
      ])
        assert.is(service.run(), 'a(r)');
      await app.close();
    });

    test('two applications each have their own advice, also after one has closed', async () => {
      const [Service, Scoped] = [serviceClass(), serviceClass([], { scope: Scope.REQUEST })];
      const providers = [Service, Scoped];
      const apps = await Promise.all([[aop('a')], [aop('b')], []].map((imports) => compile({ imports, providers })));
      const results = async (app) => app.get(Service).run() + (await app.resolve(Scoped)).run();
      assert.equal(await Promise.all(apps.map(results)), ['a(r)a(r)', 'b(r)b(r)', 'rr']);
      await apps[0].close();
      assert.equal(await Promise.all(apps.map(results)), ['a(r)a(r)', 'b(r)b(r)', 'rr']);
    });
  });
}

describe('AopModule', (test) => {
  const aop = MODULES['at once'];

  test('a value that open applications share has the advice of the newest, with a warning', async () => {
    const value = { run: () => 'r' };
    const warnings = [];
    const start = (module) =>
      Test.createTestingModule({ imports: [module], providers: [{ provide: 'value', useValue: value }] })
        .setLogger({ log() {}, error() {}, warn: (message) => warnings.push(message) })
        .compile();
    const [first, second, third] = [await start(aop('a')), await start(aop('b')), await start(aop('c'))];
    await start(AopModule.forRoot());
    assert.equal([value.run(), warnings.length], ['c(r)', 2]);
    assert.match(warnings[0], 'useFactory');
    for (const [app, result] of [
      [second, 'c(r)'],
      [third, 'a(r)'],
      [first, 'r'],
    ]) {
      await app.close();
      assert.is(value.run(), result);
    }
  });

  test('the overrides of a testing module are advised in place of the originals, and spies work', async () => {
    const mock = { run: sinon.stub().returns('mock') };
    const Service = serviceClass();
    const providers = ['value', 'class', 'factory'].map((provide) => ({ provide, useClass: serviceClass() }));
    const app = await Test.createTestingModule({ imports: [aop('a')], providers })
      .overrideProvider('value')
      .useValue(mock)
      .overrideProvider('class')
      .useClass(Service)
      .overrideProvider('factory')
      .useFactory({ factory: () => ({ run: () => 'made' }) })
      .compile();
    sinon.stub(Service.prototype, 'run').returns('stub');
    assert.equal(
      providers.map(({ provide }) => app.get(provide).run()),
      ['a(mock)', 'a(stub)', 'a(made)'],
    );
    assert.is(app.get('value'), mock);
    assert.is(mock.run.callCount, 1);
  });

  test("with no pointcut, Nest's own objects, data and injected callables are left alone", async () => {
    const advice = watcher();
    const client = Object.assign(() => 'called', { get() {} });
    const User = injectable(
      class {
        constructor(client) {
          this.client = client;
        }
        run() {}
      },
      ['client'],
    );
    Inject('list')(User.prototype, 'list');
    const values = { client, list: Object.freeze([]), map: new Map(), text: 'text', nothing: null, Class: User };
    const providers = [User, { provide: 'scoped', useClass: User, scope: Scope.REQUEST }];
    providers.push(...Object.entries(values).map(([provide, useValue]) => ({ provide, useValue })));
    const useFactory = () => idle().then(() => ({ advisors: [{ advice }] }));
    const app = await compile({ imports: [AopModule.forRootAsync({ useFactory })], providers });
    await app.init();
    for (const user of [app.get(User), await app.resolve('scoped')]) {
      assert.ok(user.client === client && user.list === values.list);
      user.run();
    }
    new User().run();
    app.get('map').get(1);
    client.get();
    await app.close();
    assert.equal(advice.seen, ['run', 'run', 'get']);
  });

  test('a matched provider that is frozen stops the start', () => {
    const providers = [{ provide: 'frozen', useValue: Object.freeze({ run() {} }) }];
    return rejectsCode(compile({ imports: [aop('a')], providers }), 'CANNOT_REPLACE', 'run');
  });
});

import { Scope } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, MetadataScanner, ModuleRef, NestFactory, Reflector } from '@nestjs/core';
import { named } from 'cglib-ts';
import { timed } from 'cglib-ts/advice';
import { Before } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, tagging, watcher } from '../../support/advice.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { compile, decorate, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const tag = (pointcut, name) => ({ name, pointcut, advice: tagging('a') });
const strict = (advisors, providers) =>
  compile({ imports: [AopModule.forRoot({ advisors, strict: true })], providers });

describe('AopModule: strict', (test) => {
  const Service = serviceClass();

  test('names each advisor that has matched nothing', async () => {
    const advisors = [tag(named('run'), 'fine'), tag('within(Servcie)', 'typo'), tag(named('walk'))];
    const error = await strict(advisors, [Service]).catch((error) => error);
    await rejectsCode(Promise.reject(error), 'INVALID_POINTCUT', 'typo', 'walk');
    assert.not.match(error.message, 'fine');
    assert.is(
      (await compile({ imports: [AopModule.forRoot({ advisors })], providers: [Service] })).get(Service).run(),
      'a(r)',
    );
  });

  test('needs no advisors, covers aspects, and can come from a factory', async () => {
    class Auth {
      check() {}
    }
    decorate(Auth, 'check', Before(named('run')));
    const late = AopModule.forRootAsync({ useFactory: () => idle().then(() => ({ strict: true })) });
    for (const aop of [AopModule.forRoot({ strict: true }), late]) {
      await rejectsCode(compile({ imports: [aop], providers: [Auth] }), 'INVALID_POINTCUT', 'Auth.check');
      await compile({ imports: [aop], providers: [Auth, Service] });
    }
  });

  test('sees every kind of provider, scoped classes too', async () => {
    const request = { provide: 'request', useFactory: () => 'q', scope: Scope.REQUEST };
    for (const provider of [
      { useValue: new Service() },
      { useFactory: () => idle().then(() => new Service()) },
      { useClass: Service, scope: Scope.REQUEST },
      { useClass: Service, scope: Scope.TRANSIENT },
      { useClass: serviceClass(['request']) },
    ]) {
      const app = await strict([tag('target(Service)')], [request, { provide: 'service', ...provider }]);
      assert.is((await app.resolve('service')).run(), 'a(r)');
    }
  });

  test('a match in another application, or for another subclass, does not count', async () => {
    class Special extends Service {}
    const advisors = [tag('target(Special)')];
    await strict(advisors, [Special]);
    await rejectsCode(strict(advisors, [Service]), 'INVALID_POINTCUT', 'target(Special)');
  });

  test('a failure leaves nothing on shared values', async () => {
    const useValue = new Service();
    await rejectsCode(
      strict([tag(named('run')), tag(named('walk'))], [{ provide: 'v', useValue }]),
      'INVALID_POINTCUT',
    );
    assert.is(useValue.run(), 'r');
  });

  test("Nest's preview mode, which constructs nothing, is not checked", async () => {
    const root = moduleOf({ imports: [AopModule.forRoot({ advisors: [tag(named('run'))], strict: true })] });
    assert.ok(await NestFactory.createApplicationContext(root, { preview: true, logger: false, abortOnError: false }));
  });

  test('bad options', () => {
    throwsCode(() => AopModule.forRoot({ strict: 'yes' }), 'INVALID_ARGUMENT', 'true or false');
    throwsCode(() => AopModule.forRoot({ Strict: true }), 'INVALID_ARGUMENT', '"strict"');
    throwsCode(() => AopModule.forRootAsync({ strict: true, useFactory() {} }), 'INVALID_ARGUMENT', 'useFactory gives');
  });
});

describe('AopModule leaves alone', (test) => {
  test('the services of @nestjs/core, however they are provided', async () => {
    const advice = watcher();
    class OwnReflector extends Reflector {
      own() {}
    }
    const providers = [
      MetadataScanner,
      OwnReflector,
      { provide: 'ref', useFactory: (ref) => ref, inject: [ModuleRef] },
    ];
    const app = await compile({ imports: [DiscoveryModule, AopModule.forRoot({ advisors: [{ advice }] })], providers });
    app.get(DiscoveryService).getProviders();
    app.get(MetadataScanner).getAllMethodNames({});
    app.get('ref').get(OwnReflector).own();
    assert.equal(advice.seen, ['own']);
  });

  test('a ready-made advisor that is a provider', async () => {
    const Service = serviceClass();
    for (const source of [{ useValue: timed() }, { useFactory: () => timed() }]) {
      const Timing = moduleOf({ providers: [{ provide: 'timing', ...source }], exports: ['timing'] });
      const useFactory = (timing) => ({ advisors: [timing] });
      const imports = [AopModule.forRootAsync({ imports: [Timing], inject: ['timing'], useFactory })];
      const app = await compile({ imports, providers: [Service] });
      app.get(Service).run();
      app.get('timing').report();
      assert.equal(
        app
          .get('timing')
          .report()
          .map(({ method }) => method),
        ['Service.run'],
      );
    }
  });
});

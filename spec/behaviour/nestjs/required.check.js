// Required annotations and explain(), on what Nest provides.
import { Controller, Scope, SetMetadata } from '@nestjs/common';
import { LazyModuleLoader, NestFactory } from '@nestjs/core';
import { Secured, secured } from 'cglib-ts/advice';
import { Before, annotatedWith, createAnnotation, explain } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, tagging, watcher } from '../../support/advice.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { compile, decorate, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const Admin = createAnnotation('Admin', { required: true });
const serving = { pointcut: annotatedWith(Admin), advice: tagging('a') };
const catchAll = { advice: tagging('all') };
const request = { provide: 'request', useFactory: () => 'q', scope: Scope.REQUEST };
const marked = (dependencies, ...decorators) => decorate(serviceClass(dependencies), 'run', Admin(), ...decorators);

const KINDS = {
  class: () => ({ useClass: marked() }),
  handler: () => ({ useClass: marked([], SetMetadata('queue', 'q')) }),
  value: () => ({ useValue: new (marked())() }),
  factory: () => ({ useFactory: () => idle().then(() => new (marked())()) }),
  'request-scoped class': () => ({ useClass: marked(), scope: Scope.REQUEST }),
  'request-scoped handler': () => ({ useClass: marked([], SetMetadata('queue', 'q')), scope: Scope.REQUEST }),
  'class that depends on a request': () => ({ useClass: marked(['request']) }),
  'transient class': () => ({ useClass: marked(), scope: Scope.TRANSIENT }),
};

describe('AopModule and required annotations', (test) => {
  for (const [kind, provider] of Object.entries(KINDS)) {
    const start = (advisors) =>
      compile({ imports: [AopModule.forRoot({ advisors })], providers: [request, { provide: 's', ...provider() }] });

    test(`a ${kind} without its advisor fails the start`, async () => {
      for (const advisors of [[], [catchAll]]) {
        await rejectsCode(start(advisors), 'NOT_ADVISED', 'Service.run', '@Admin', 'forRoot');
      }
    });

    test(`a ${kind} with its advisor runs, and explain() shows the advisors`, async () => {
      const service = await (await start([catchAll, serving])).resolve('s');
      assert.is(service.run(), 'all(a(r))');
      const [{ method, advisors }, ...others] = explain(service).members;
      assert.equal([String(method), others], ['Service.run', []]);
      assert.ok(advisors.length === 2 && advisors[0] === catchAll && advisors[1] === serving);
    });
  }

  test('a controller is checked, and an aspect that comes late serves it', async () => {
    const Routes = marked();
    Controller()(Routes);
    class Auth {
      check() {}
    }
    decorate(Auth, 'check', Before(annotatedWith(Admin)));
    await rejectsCode(compile({ imports: [AopModule], controllers: [Routes] }), 'NOT_ADVISED');
    const providers = [{ provide: Auth, useFactory: () => idle().then(() => new Auth()) }];
    assert.is((await compile({ imports: [AopModule], controllers: [Routes], providers })).get(Routes).run(), 'r');
  });

  test('a lazy module is checked when it loads', async () => {
    const app = await NestFactory.createApplicationContext(moduleOf({ imports: [AopModule] }), { logger: false });
    const loading = app.get(LazyModuleLoader).load(() => moduleOf({ providers: [marked()] }));
    await rejectsCode(loading, 'NOT_ADVISED', 'Service.run');
  });

  test('a marked class that is only a value does not fail the start, and its instances fail when called', async () => {
    const app = await compile({ imports: [AopModule], providers: [{ provide: 'type', useValue: marked() }] });
    throwsCode(() => new (app.get('type'))().run(), 'NOT_ADVISED');
  });

  test('after the close, a value fails and what Nest constructed still runs', async () => {
    const Service = marked();
    const providers = [Service, { provide: 'value', useValue: new Service() }];
    const app = await compile({ imports: [AopModule.forRoot({ advisors: [serving] })], providers });
    await app.close();
    assert.is(app.get(Service).run(), 'a(r)');
    throwsCode(() => app.get('value').run(), 'NOT_ADVISED');
  });

  test('only secured() serves @Secured', async () => {
    const providers = [decorate(serviceClass(), 'run', Secured('admin'))];
    const start = (advisor) => compile({ imports: [AopModule.forRoot({ advisors: [advisor] })], providers });
    await rejectsCode(start({ pointcut: annotatedWith(Secured), advice: watcher() }), 'NOT_ADVISED', '@Secured');
    const app = await start(secured(() => false));
    throwsCode(() => app.get(providers[0]).run(), 'ACCESS_DENIED');
  });
});

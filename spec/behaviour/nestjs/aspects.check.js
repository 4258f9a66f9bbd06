import { Inject, Scope } from '@nestjs/common';
import { named } from 'cglib-ts';
import { Around } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, tagging } from '../../support/advice.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { compile, decorate, injectable, moduleOf, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const tag = (name, order) => ({ pointcut: named('run'), advice: tagging(name), order });

/** Tags with what is injected into it. */
function aspectClass(token, options) {
  class Tagging {
    constructor(name) {
      this.name = name;
    }
    // Its pointcut matches this method too, so advising aspects would never end.
    run(call) {
      return `${this.name}(${call.proceed()})`;
    }
  }
  return injectable(decorate(Tagging, 'run', Around(named('run'))), token ? [token] : [], options);
}

describe('AopModule: advisors and aspects', (test) => {
  const Service = serviceClass();
  const resultWith = async ({ imports, providers = [] }) =>
    (await compile({ imports, providers: [Service, ...providers] })).get(Service).run();

  test('the factory of forRootAsync gets injected services', async () => {
    const Names = moduleOf({ providers: [{ provide: 'name', useValue: 'n' }], exports: ['name'] });
    const useFactory = (name) => ({ advisors: [tag(name)] });
    const imports = [AopModule.forRootAsync({ imports: [Names], inject: ['name'], useFactory })];
    assert.is(await resultWith({ imports }), 'n(r)');
  });

  test('aspects nest as they are declared, not as they are made, inside the listed advisors', async () => {
    const Any = aspectClass();
    const providers = [
      { provide: 'slow', useFactory: () => idle().then(() => 'class') },
      aspectClass('slow'),
      { provide: 'by factory', useFactory: () => new Any('factory') },
      { provide: 'by value', useValue: new Any('value') },
    ];
    const imports = [AopModule.forRoot({ advisors: [tag('last', 1), tag('listed')] })];
    assert.is(await resultWith({ imports, providers }), 'listed(class(factory(value(last(r)))))');
  });

  test('the module by itself finds aspects, and their properties are injected first', async () => {
    const Aspect = aspectClass();
    Inject('name')(Aspect.prototype, 'name');
    const providers = [Aspect, { provide: 'name', useFactory: () => idle().then(() => 'n') }];
    assert.is(await resultWith({ imports: [AopModule], providers }), 'n(r)');
  });

  test('several imports add up, and an advisor or an aspect that comes twice runs once', async () => {
    const providers = [aspectClass('name'), { provide: 'name', useValue: 'aspect' }];
    const shared = tag('shared', -2);
    const imports = [
      AopModule.forRoot({ advisors: [shared] }),
      moduleOf({ imports: [AopModule.forRoot({ advisors: [shared, tag('own', -1)] })], providers }),
    ];
    assert.is(await resultWith({ imports, providers }), 'shared(own(aspect(r)))');
  });

  test('imports whose options read alike are not taken for one', async () => {
    const options = (name) => ({ advisors: [tag(name)] });
    const late = (name) => AopModule.forRootAsync({ useFactory: () => idle().then(() => options(name)) });
    const imports = [AopModule.forRoot(options('a')), AopModule.forRoot(options('b')), late('c'), late('d')];
    assert.is(await resultWith({ imports }), 'a(b(c(d(r))))');
  });

  test('an aspect that is no singleton is refused', async () => {
    const request = { provide: 'request', useFactory: () => 'q', scope: Scope.REQUEST };
    for (const providers of [
      [aspectClass(undefined, { scope: Scope.REQUEST })],
      [aspectClass(undefined, { scope: Scope.TRANSIENT })],
      [aspectClass('request'), request],
    ]) {
      const starting = compile({ imports: [AopModule], providers }).then((app) => app.init());
      await rejectsCode(starting, 'INVALID_ADVICE', 'Tagging', 'singleton');
    }
  });

  test('bad options', async () => {
    for (const options of [null, [tag('a')], tag('a'), { useFactory() {} }, { advisor: [] }])
      throwsCode(() => AopModule.forRoot(options), 'INVALID_ARGUMENT');
    throwsCode(() => AopModule.forRoot({ advisors: [tagging('a')] }), 'INVALID_ADVICE');
    for (const options of [undefined, {}, { import: [], useFactory() {} }])
      throwsCode(() => AopModule.forRootAsync(options), 'INVALID_ARGUMENT');
    const imports = [AopModule.forRootAsync({ useFactory: () => [tag('a')] })];
    await rejectsCode(compile({ imports }), 'INVALID_ARGUMENT', '{ advisors');
  });
});

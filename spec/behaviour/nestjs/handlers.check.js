// Methods that a package finds by their metadata, and takes from the prototype of an instance.
import { Controller, Get, SetMetadata, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { named } from 'cglib-ts';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { rejectsCode } from '../../support/errors.js';
import { compile, decorate, moduleOf } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const aop = (name) => AopModule.forRoot({ advisors: [{ pointcut: named(name), advice: tagging('a') }] });

function consumerClass() {
  class Consumer {
    consume() {
      return 'c';
    }
    other() {
      return 'o';
    }
    plain() {
      return 'p';
    }
  }
  for (const name of ['consume', 'other']) decorate(Consumer, name, SetMetadata('queue', name));
  return Consumer;
}

/** Calls each handler as a package would that looks only at the nearest prototype. */
function deliver(instance) {
  const prototype = Object.getPrototypeOf(instance);
  return Object.getOwnPropertyNames(prototype)
    .filter((name) => Reflect.getMetadata('queue', prototype[name]))
    .map((name) => prototype[name].call(instance));
}

describe('AopModule and handlers on prototypes', (test) => {
  const Consumer = consumerClass();

  test('a handler has its advice once, from the prototype or the instance, and the class has none', async () => {
    const consumer = (await compile({ imports: [aop('consume')], providers: [Consumer] })).get(Consumer);
    assert.equal([deliver(consumer), consumer.consume(), deliver(new Consumer())], [['a(c)', 'o'], 'a(c)', ['c', 'o']]);
    assert.ok(consumer instanceof Consumer && consumer.constructor === Consumer);
  });

  test('a handler is known behind a wrapper that inherits its metadata', async () => {
    const Wrapped = decorate(consumerClass(), 'consume', (_, __, descriptor) => {
      const { value } = descriptor;
      return { ...descriptor, value: Object.setPrototypeOf(() => value(), value) };
    });
    const app = await compile({ imports: [aop('consume')], providers: [Wrapped] });
    assert.equal(deliver(app.get(Wrapped)), ['a(c)', 'o']);
  });

  test('an instance keeps its prototype unless a handler is advised, and a route is no such handler', async () => {
    const Routes = decorate(consumerClass(), 'plain', Get());
    Controller()(Routes);
    const app = await compile({ imports: [aop('plain')], providers: [Consumer], controllers: [Routes] });
    for (const Class of [Consumer, Routes]) {
      assert.equal([Object.getPrototypeOf(app.get(Class)) === Class.prototype, app.get(Class).plain()], [true, 'a(p)']);
    }
  });

  test('a value gets its prototype back at the close, and an ES Proxy around it adds no advice', async () => {
    const value = new Consumer();
    const view = { provide: 'view', useFactory: (same) => new Proxy(same, {}), inject: [Consumer] };
    const app = await compile({ imports: [aop('consume')], providers: [{ provide: Consumer, useValue: value }, view] });
    assert.equal([...deliver(value), ...deliver(app.get('view'))], ['a(c)', 'o', 'a(c)', 'o']);
    await app.close();
    assert.is(Object.getPrototypeOf(value), Consumer.prototype);
  });

  test('a frozen value with an advised handler stops the start', () => {
    const providers = [{ provide: Consumer, useValue: Object.freeze(new Consumer()) }];
    return rejectsCode(compile({ imports: [aop('consume')], providers }), 'CANNOT_REPLACE', 'consume');
  });

  test('the guards of a class hold where a mixin has overwritten its constructor', async () => {
    const Routes = decorate(consumerClass(), 'plain', Get());
    Controller()(Routes);
    UseGuards({ canActivate: () => false })(Routes);
    Routes.prototype.constructor = class Mixin {};
    const root = moduleOf({ imports: [aop('consume')], controllers: [Routes] });
    const app = await NestFactory.create(root, { logger: false, abortOnError: false });
    await app.listen(0, '127.0.0.1');
    const response = await fetch(await app.getUrl()).finally(() => app.close());
    assert.is(response.status, 403);
  });
});

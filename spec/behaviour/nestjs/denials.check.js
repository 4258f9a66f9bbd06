import { Catch, Controller, Get, HttpException, UseGuards } from '@nestjs/common';
import { APP_FILTER, NestFactory } from '@nestjs/core';
import { CglibError } from 'cglib-ts';
import { Secured, secured } from 'cglib-ts/advice';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { decorate, injectable, moduleOf } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

/** The status and the body of each route's answer to a caller who has no permission. */
async function answers(...filters) {
  class Refunds {
    async give() {}
  }
  class RefundGuard {
    constructor(refunds) {
      this.canActivate = () => refunds.give();
    }
  }
  class Routes {
    constructor(refunds) {
      this.refunds = refunds;
    }
    direct() {}
    service() {
      return this.refunds.give();
    }
    guard() {}
    broken() {
      throw new CglibError('NOT_ADVISED', 'a fault of the server');
    }
  }
  decorate(Refunds, 'give', Secured('manager'));
  decorate(Routes, 'direct', Secured('manager'));
  decorate(Routes, 'guard', UseGuards(injectable(RefundGuard, [Refunds])));
  const names = ['direct', 'service', 'guard', 'broken'];
  for (const name of names) decorate(Routes, name, Get(name));
  Controller()(injectable(Routes, [Refunds]));
  const root = moduleOf({
    imports: [AopModule.forRoot({ advisors: [secured(() => false)] })],
    controllers: [Routes],
    providers: [Refunds, ...filters.map((useClass) => ({ provide: APP_FILTER, useClass }))],
  });
  const app = await NestFactory.create(root, { logger: false, abortOnError: false });
  await app.listen(0, '127.0.0.1');
  try {
    const responses = await Promise.all(names.map(async (name) => fetch(`${await app.getUrl()}/${name}`)));
    return await Promise.all(responses.map(async (response) => [response.status, await response.json()]));
  } finally {
    await app.close();
  }
}

function filterOf(types, answer) {
  class Filter {
    catch(error, host) {
      const [status, body] = answer(error);
      host.switchToHttp().getResponse().status(status).json(body);
    }
  }
  Catch(...types)(Filter);
  return Filter;
}

describe('a denial in NestJS', (test) => {
  test('answers 403 from a route, a service or a guard, and names neither the method nor the permission', async () => {
    const denied = [403, { message: 'Forbidden', statusCode: 403 }];
    assert.equal(await answers(), [
      denied,
      denied,
      denied,
      [500, { message: 'Internal server error', statusCode: 500 }],
    ]);
  });

  test('reaches a catch-all filter as an HttpException with the denial as its cause', async () => {
    const catchAll = filterOf([], (error) => [
      error instanceof HttpException ? error.getStatus() : 500,
      [error.code, error.cause instanceof CglibError],
    ]);
    const denied = [403, ['ACCESS_DENIED', true]];
    assert.equal(await answers(catchAll), [denied, denied, denied, [500, ['NOT_ADVISED', false]]]);
  });

  test('reaches a filter for CglibError as it is', async () => {
    const [first] = await answers(filterOf([CglibError], (error) => [404, error.code]));
    assert.equal(first, [404, 'ACCESS_DENIED']);
  });
});

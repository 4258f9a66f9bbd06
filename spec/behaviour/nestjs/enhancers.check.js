// Guards, pipes, interceptors, filters and middleware, of which Nest makes instances apart from its providers.
import { Catch, Controller, Get, Query, Scope, UseFilters, UseGuards, UseInterceptors } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, NestFactory } from '@nestjs/core';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { decorate, injectable, moduleOf } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

function enhancerClass(options) {
  class Enhancer {
    use(request, response, next) {
      next();
    }
    canActivate() {
      return true;
    }
    intercept(context, next) {
      return next.handle();
    }
    transform(value) {
      return value;
    }
    catch(error, host) {
      host.switchToHttp().getResponse().send('caught');
    }
  }
  Catch()(Enhancer);
  return injectable(Enhancer, [], options);
}

function controllerWith(Enhancer) {
  class Routes {
    fail() {
      throw new Error();
    }
    open() {
      return 'open';
    }
  }
  Query('text', ...(Enhancer ? [Enhancer] : []))(Routes.prototype, 'fail', 0);
  const uses = Enhancer ? [UseGuards(Enhancer), UseInterceptors(Enhancer), UseFilters(Enhancer)] : [];
  Controller()(decorate(decorate(Routes, 'fail', Get('fail'), ...uses), 'open', Get('open')));
  return Routes;
}

/** The methods of the class Enhancer that advice has seen, in two rounds of requests. */
async function advisedDuring(paths, { imports = [], configure, ...metadata }) {
  const seen = [];
  const advisors = [{ pointcut: 'within(Enhancer)', advice: { before: ({ name }) => seen.push(name) } }];
  const aop = AopModule.forRootAsync({ useFactory: () => idle().then(() => ({ advisors })) });
  const Root = moduleOf({ imports: [aop, ...imports], ...metadata });
  Root.prototype.configure = configure;
  const app = await NestFactory.create(Root, { logger: false, abortOnError: false });
  await app.listen(0, '127.0.0.1');
  try {
    for (const path of [...paths, ...paths]) {
      assert.is(await (await fetch(`${await app.getUrl()}/${path}`)).text(), path === 'fail' ? 'caught' : path);
    }
  } finally {
    await app.close();
  }
  return seen;
}

const twice = (names) => [...names, ...names];
const AROUND_A_ROUTE = ['canActivate', 'intercept', 'transform', 'catch'];

for (const [scope, options] of Object.entries({ singleton: undefined, 'request-scoped': { scope: Scope.REQUEST } })) {
  describe(`AopModule and ${scope} guards, pipes, interceptors, filters and middleware`, (test) => {
    const Enhancer = enhancerClass(options);
    const used = {
      controllers: [controllerWith(Enhancer)],
      configure: (consumer) => consumer.apply(Enhancer).forRoutes('fail'),
    };

    test('they are advised if any module lists their class as a provider', async () => {
      for (const listing of [{ providers: [Enhancer] }, { imports: [moduleOf({ providers: [Enhancer] })] }]) {
        assert.equal(await advisedDuring(['fail'], { ...used, ...listing }), twice(['use', ...AROUND_A_ROUTE]));
      }
    });

    test('otherwise they are left alone', async () => {
      assert.equal(await advisedDuring(['fail'], used), []);
    });

    test('global ones are advised', async () => {
      const tokens = [APP_GUARD, APP_INTERCEPTOR, APP_PIPE, APP_FILTER];
      for (const source of [{ useClass: Enhancer }, { useFactory: () => new Enhancer(), ...options }]) {
        const providers = tokens.map((provide) => ({ provide, ...source }));
        assert.equal(
          await advisedDuring(['fail'], { controllers: [controllerWith()], providers }),
          twice(AROUND_A_ROUTE),
        );
      }
    });

    test('a middleware with excluded routes is advised on the other routes alone', async () => {
      const seen = await advisedDuring(['fail', 'open'], {
        ...used,
        providers: [Enhancer],
        configure: (consumer) => consumer.apply(Enhancer).exclude('open').forRoutes(used.controllers[0]),
      });
      assert.equal(seen, twice(['use', ...AROUND_A_ROUTE]));
    });
  });
}

import { Controller, Get, Header, Param, ParseIntPipe, SetMetadata, UseGuards } from '@nestjs/common';
import { NestFactory, REQUEST, Reflector } from '@nestjs/core';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { idle, watcher } from '../../support/advice.js';
import { decorate, injectable, moduleOf } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

class RoleGuard {
  constructor(reflector) {
    this.reflector = reflector;
  }
  canActivate(context) {
    return this.reflector.get('role', context.getHandler()) === context.switchToHttp().getRequest().headers.role;
  }
}
injectable(RoleGuard, [Reflector]);

function controllerAt(path, dependencies) {
  class Items {
    #request;
    constructor(request) {
      this.#request = request;
    }
    show(id) {
      return { next: id + 1, url: this.#request?.url };
    }
  }
  Param('id', ParseIntPipe)(Items.prototype, 'show', 0);
  decorate(Items, 'show', Get(':id'), Header('kind', 'item'), SetMetadata('role', 'admin'), UseGuards(RoleGuard));
  Controller(path)(injectable(Items, dependencies));
  return Items;
}

/** Everything that a client and the hooks see of one run. */
async function runApplication(imports) {
  const log = [];
  class Hooked {}
  for (const hook of HOOKS) Hooked.prototype[hook] = () => void log.push(hook);
  const controllers = [controllerAt('single', []), controllerAt('scoped', [REQUEST])];
  const root = moduleOf({ imports, controllers, providers: [Hooked] });
  const app = await NestFactory.create(root, { logger: false, abortOnError: false });
  await app.listen(0, '127.0.0.1');
  try {
    for (const path of ['single/1', 'single/x', 'scoped/1', 'scoped/2']) {
      for (const role of ['admin', 'guest']) {
        const response = await fetch(`${await app.getUrl()}/${path}`, { headers: { role } });
        log.push(`${response.status} ${response.headers.get('kind')} ${await response.text()}`);
      }
    }
  } finally {
    await app.close();
  }
  return log;
}

describe('AopModule in a server', (test) => {
  test('routes, pipes, guards, request scope and lifecycle hooks behave as without it', async () => {
    const advice = watcher();
    const useFactory = () => idle().then(() => ({ advisors: [{ advice }] }));
    const log = await runApplication([AopModule.forRootAsync({ useFactory })]);
    assert.equal(log, await runApplication([]));
    assert.equal(
      log.slice(2, -3).map((line) => parseInt(line)),
      [200, 403, 400, 403, 200, 403, 200, 403],
    );
    assert.equal(advice.seen, [...HOOKS.slice(0, 2), 'show', 'show', 'show', ...HOOKS.slice(2)]);
  });
});

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { cachingProxy } from '../support/es-proxies.js';
import { NEST_WAYS, prepareRootModule } from '../support/nestjs.js';
import { DEPTH, MODULES, drawRoutes, loadClasses, serve, wire } from '../support/services.js';
import { countingWrapper, shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'A NestJS server';
export const description = `NestJS on Express serves 300 providers of 15 \`async\` methods. A request makes 21 calls, each with around
advice that counts, and does no I/O of its own. Another process keeps 8 requests under way on loopback. The figure is the
server's CPU time, in user and kernel mode, after 8,000 requests.`;
export const unit = 'µs a request';
export const hasEqualCalls = true;

export const subjects = {
  plain: 'no advice',
  patch: 'prototype patching',
  caching: 'caching ES Proxy',
  toss: '@toss/nestjs-aop',
  aopModule: 'cglib-ts, `AopModule`',
};
export const mainSubjects = Object.keys(subjects);

export const rows = [{ id: 'http', label: '21 advised calls' }];

const REQUESTS = 250;
const ROUTES_PER_REQUEST = 7;
const LOAD_GENERATOR = fileURLToPath(new URL('../support/load-generator.js', import.meta.url));

const counting =
  (method, target) =>
  (...args) => (counter.calls++, method.apply(target, args));

function patch({ prototype }, serial) {
  for (const name of MODULES[serial].methods) prototype[name] = countingWrapper(prototype[name]);
}

const proxied = (providers) =>
  wire(providers, (provider, next) => cachingProxy(Object.assign(provider, { next }), counting));

async function controllerOf(handle) {
  const { Controller, Get, Param } = await import('@nestjs/common');
  class Orders {
    async find(id) {
      return { total: await handle(Number(id)) };
    }
  }
  const { prototype } = Orders;
  Param('id')(prototype, 'find', 0);
  Get(':id')(prototype, 'find', Object.getOwnPropertyDescriptor(prototype, 'find'));
  Controller('orders')(Orders);
  return Orders;
}

async function startServer(subject) {
  const rootModuleOf = await prepareRootModule(NEST_WAYS[subject] ?? NEST_WAYS.plain);
  const { NestFactory } = await import('@nestjs/core');
  const classes = loadClasses();
  if (subject === 'patch') classes.forEach(patch);

  const routes = drawRoutes(REQUESTS * ROUTES_PER_REQUEST);
  const controller = await controllerOf((id) =>
    serve(services, routes.subarray(id * ROUTES_PER_REQUEST, (id + 1) * ROUTES_PER_REQUEST)),
  );
  const root = rootModuleOf(classes, MODULES[0].methods.length, [controller]);
  const app = await NestFactory.create(root, { logger: false, abortOnError: false });
  // A connection is idle while the other subjects warm up and take their turns.
  app.getHttpServer().keepAliveTimeout = 0;
  await app.listen(0, '127.0.0.1');
  const providers = classes.map((Class) => app.get(Class));
  const services = subject === 'caching' ? proxied(providers) : providers;
  return app;
}

export async function prepare(row, subject) {
  const app = await startServer(subject);
  const generator = fork(LOAD_GENERATOR, [app.getHttpServer().address().port, REQUESTS].map(String));
  generator.on('exit', (status) => {
    if (status) throw new Error(`The load generator ended with ${status}.`);
  });
  await once(generator, 'message');
  return {
    async run() {
      generator.send('batch');
      return (await once(generator, 'message'))[0].sum;
    },
    async close() {
      generator.kill();
      await app.close();
    },
    operations: REQUESTS,
    warmUpRuns: 8000 / REQUESTS,
    leastCalls: subject === 'plain' ? 0 : REQUESTS * ROUTES_PER_REQUEST * DEPTH,
  };
}

// Every way into a provider or a controller, with the real package on loopback. run.js installs those packages.
//
// Each handler has the name of its way and gives 'r'. Three applications are open at once with the same classes: one
// logs before each call, one denies, and one has no AopModule.
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Scope, UseGuards } from '@nestjs/common';
import { DiscoveryService, NestFactory } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import {
  Args,
  GraphQLModule,
  Mutation,
  Query,
  ResolveField,
  Resolver,
  Subscription,
  GraphQLSchemaHost,
} from '@nestjs/graphql';
import { ClientProxyFactory, EventPattern, MessagePattern, Transport } from '@nestjs/microservices';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { WsAdapter } from '@nestjs/platform-ws';
import { Cron, Interval, ScheduleModule, SchedulerRegistry, Timeout } from '@nestjs/schedule';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { annotatedWith, createAnnotation } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { firstValueFrom } from 'rxjs';
import * as assert from 'uvu/assert';
import WebSocket from 'ws';
import { idle, tagging, watcher } from '../support/advice.js';
import { HOST, freePort } from '../support/loopback.js';
import { decorate, injectable, moduleOf } from '../support/nest.js';
import { describe } from '../support/suites.js';

const QUIET = { logger: false, abortOnError: false };
const { parse, subscribe } = createRequire(import.meta.url)('graphql');

const SCOPES = { singleton: undefined, 'request-scoped': { scope: Scope.REQUEST } };

/** A class whose methods, given with their decorators, report to `log`. It inherits them all from its superclass. */
function handlerClass(log, methods, { result = () => 'r', options, bind = false } = {}) {
  class Base {
    #log = log;
    constructor() {
      if (bind) for (const name of Object.keys(methods)) this[name] = this[name].bind(this);
    }
    report(name) {
      this.#log.push(name);
    }
  }
  for (const [name, decorators] of Object.entries(methods)) {
    const { [name]: value } = {
      [name](...args) {
        this.report(name);
        return result(name, ...args);
      },
    };
    Object.defineProperty(Base.prototype, name, { value, writable: true, configurable: true });
    Reflect.defineMetadata('design:paramtypes', [], Base.prototype, name);
    decorate(Base, name, ...decorators);
  }
  return injectable(class Handlers extends Base {}, [], options);
}

/**
 * `start(imports)` gives an open application, and `enter(app)` goes through each way in `names`, in that order, and
 * waits until the handler or its advice has run. The advisors come late, as those of aspects do.
 */
async function checkWays({ log, names, start, enter }) {
  const pointcut = (method) => names.includes(method.name);
  const aop = (advice) =>
    AopModule.forRootAsync({ useFactory: () => idle().then(() => ({ advisors: [{ pointcut, advice }] })) });
  const deny = (method) => {
    log.push(`denied ${method.name}`);
    throw new Error('denied');
  };
  const cases = [
    [
      [aop({ before: (method) => log.push(`before ${method.name}`) })],
      names.flatMap((name) => [`before ${name}`, name]),
    ],
    [[aop({ before: deny })], names.map((name) => `denied ${name}`)],
    [[], names],
  ];
  const apps = [];
  const answers = [];
  try {
    for (const [imports] of cases) apps.push(await start(imports));
    for (const [index, [, expected]] of cases.entries()) {
      log.length = 0;
      answers.push(await enter(apps[index]));
      assert.equal(log, expected);
    }
  } finally {
    for (const app of apps) await app.close();
  }
  const [advised, denied, plain] = answers;
  assert.equal(advised, plain);
  return { denied, plain };
}

async function listening(metadata, adapter = new ExpressAdapter(), prepare = () => {}) {
  const app = await NestFactory.create(moduleOf(metadata), adapter, QUIET);
  prepare(app);
  await app.listen(0, HOST);
  return app;
}

async function until(isDone) {
  for (let turn = 0; !isDone(); turn++) {
    assert.ok(turn < 5000, 'neither the handler nor its advice has run');
    await idle();
  }
}

const hasEnded = (log, name) => () => log.includes(name) || log.includes(`denied ${name}`);

describe('HTTP', (test) => {
  for (const Adapter of [ExpressAdapter, FastifyAdapter]) {
    for (const [scope, options] of Object.entries(SCOPES)) {
      test(`a route of a ${scope} controller, under ${Adapter.name}`, async () => {
        const log = [];
        const Routes = handlerClass(log, { route: [Get()] }, { options });
        Controller({ path: '/', ...options })(Routes);
        const { denied, plain } = await checkWays({
          log,
          names: ['route'],
          start: (imports) => listening({ imports, controllers: [Routes] }, new Adapter()),
          async enter(app) {
            const response = await fetch(await app.getUrl());
            return [response.status, await response.text()];
          },
        });
        assert.equal([plain, denied[0]], [[200, 'r'], 500]);
      });
    }
  }
});

describe('GraphQL', (test) => {
  const typeDefs = `
    type Item { field: String }
    type Query { query(text: String): String, item: Item, guarded: String }
    type Mutation { mutation: String }
    type Subscription { subscription: String }`;
  const graphql = () => GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs, playground: false });

  async function post(app, query) {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query }),
    };
    const { data, errors } = await (await fetch(`${await app.getUrl()}/graphql`, request)).json();
    return errors?.[0].message ?? data;
  }

  const KINDS = {
    singleton: {},
    'request-scoped': { options: SCOPES['request-scoped'] },
    'self-binding': { bind: true },
    'factory-made': { provide: (Class) => ({ provide: Class, useFactory: () => new Class() }) },
  };
  for (const [kind, { provide = (Class) => Class, ...settings }] of Object.entries(KINDS)) {
    test(`a query, a mutation and a field of a ${kind} resolver`, async () => {
      const log = [];
      const methods = { query: [Query()], mutation: [Mutation()], field: [ResolveField()] };
      const result = (name, text) => (name === 'query' ? text : 'r');
      const Items = handlerClass(log, methods, { ...settings, result });
      Args('text')(Object.getPrototypeOf(Items.prototype), 'query', 0);
      Items.prototype.item = () => ({});
      Resolver('Item')(decorate(Items, 'item', Query()));
      const { denied, plain } = await checkWays({
        log,
        names: Object.keys(methods),
        start: (imports) => listening({ imports: [graphql(), ...imports], providers: [provide(Items)] }),
        enter: async (app) => [
          await post(app, '{ query(text: "t") }'),
          await post(app, 'mutation { mutation }'),
          await post(app, '{ item { field } }'),
        ],
      });
      assert.equal(plain, [{ query: 't' }, { mutation: 'r' }, { item: { field: 'r' } }]);
      assert.equal(denied, ['denied', 'denied', 'denied']);
    });
  }

  test('a subscription', async () => {
    const log = [];
    const result = async function* () {
      yield { subscription: 'r' };
    };
    const Events = handlerClass(log, { subscription: [Subscription()] }, { result });
    Resolver()(Events);
    const { denied, plain } = await checkWays({
      log,
      names: ['subscription'],
      start: (imports) => listening({ imports: [graphql(), ...imports], providers: [Events] }),
      async enter(app) {
        const { schema } = app.get(GraphQLSchemaHost);
        const events = await subscribe({ schema, document: parse('subscription { subscription }'), contextValue: {} });
        return events.errors?.[0].message ?? (await events.next()).value.data.subscription;
      },
    });
    assert.equal([plain, denied], ['r', 'denied']);
  });

  for (const [scope, options] of Object.entries(SCOPES)) {
    test(`a required annotation on a ${scope} resolver, above or below @Query`, async () => {
      const Admin = createAnnotation('Admin', { required: true });
      const methods = { query: [Query(), Admin()], guarded: [Admin(), Query()] };
      const Items = handlerClass([], methods, { options });
      Resolver()(Items);
      const aop = AopModule.forRoot({ advisors: [{ pointcut: annotatedWith(Admin), advice: tagging('a') }] });
      const app = await listening({ imports: [graphql(), aop], providers: [Items] });
      assert.equal(await post(app, '{ query guarded }').finally(() => app.close()), { query: 'a(r)', guarded: 'a(r)' });
    });
  }

  for (const place of ['class', 'method']) {
    test(`a guard on the ${place} of an advised resolver still refuses`, async () => {
      const log = [];
      const refuse = UseGuards({ canActivate: () => false });
      const Guarded = handlerClass(log, { guarded: place === 'method' ? [Query(), refuse] : [Query()] });
      Resolver()(Guarded);
      if (place === 'class') refuse(Guarded);
      const aop = AopModule.forRoot({ advisors: [{ advice: watcher() }] });
      const app = await listening({ imports: [graphql(), aop], providers: [Guarded] });
      const answer = await post(app, '{ guarded }').finally(() => app.close());
      assert.equal([answer, log], ['Forbidden resource', []]);
    });
  }
});

describe('gateways', (test) => {
  const { version } = JSON.parse(readFileSync('node_modules/@nestjs/websockets/package.json', 'utf8'));
  // Before Nest 12 a gateway has to be a singleton.
  const kinds = { singleton: {}, 'self-binding': { bind: true } };
  if (parseInt(version) >= 12) kinds['request-scoped'] = { options: SCOPES['request-scoped'] };
  for (const [kind, settings] of Object.entries(kinds)) {
    test(`a message to a ${kind} gateway`, async () => {
      const log = [];
      const Gateway = handlerClass(log, { message: [SubscribeMessage('message')] }, settings);
      WebSocketGateway()(Gateway);
      const useWs = (app) => app.useWebSocketAdapter(new WsAdapter(app));
      const { denied, plain } = await checkWays({
        log,
        names: ['message'],
        start: (imports) => listening({ imports, providers: [Gateway] }, undefined, useWs),
        async enter(app) {
          const socket = new WebSocket((await app.getUrl()).replace('http', 'ws'));
          await once(socket, 'open');
          const answer = once(socket, 'message');
          socket.send(JSON.stringify({ event: 'message', data: {} }));
          await until(hasEnded(log, 'message'));
          const text = log.includes('message') ? String((await answer)[0]) : undefined;
          socket.close();
          return text;
        },
      });
      assert.equal([plain, denied], ['"r"', undefined]);
    });
  }
});

describe('microservices', (test) => {
  for (const [scope, options] of Object.entries(SCOPES)) {
    test(`messages and an event for a ${scope} controller, over TCP`, async () => {
      const log = [];
      const methods = {
        message: [MessagePattern('message')],
        routeToo: [MessagePattern('routeToo'), Get()],
        event: [EventPattern('event')],
      };
      const Listener = handlerClass(log, methods, { options });
      Controller({ ...options })(Listener);
      const addresses = new Map();
      const { denied, plain } = await checkWays({
        log,
        names: Object.keys(methods),
        async start(imports) {
          const address = { transport: Transport.TCP, options: { host: HOST, port: await freePort() } };
          const root = moduleOf({ imports, controllers: [Listener] });
          const app = await NestFactory.createMicroservice(root, { ...address, ...QUIET });
          await app.listen();
          addresses.set(app, address);
          return app;
        },
        async enter(app) {
          const client = ClientProxyFactory.create(addresses.get(app));
          const send = (pattern) => firstValueFrom(client.send(pattern, {})).catch((error) => error.status);
          const answers = [await send('message'), await send('routeToo')];
          client.emit('event', {});
          await until(hasEnded(log, 'event')).finally(() => client.close());
          return answers;
        },
      });
      assert.equal([...plain, ...denied], ['r', 'r', 'error', 'error']);
    });
  }
});

describe('schedules and events', (test) => {
  const context = (metadata) => NestFactory.createApplicationContext(moduleOf(metadata), QUIET);

  test('a cron job', () => {
    const log = [];
    const Jobs = handlerClass(log, { cron: [Cron('0 0 1 1 *', { name: 'yearly', disabled: true })] });
    return checkWays({
      log,
      names: ['cron'],
      start: (imports) => context({ imports: [ScheduleModule.forRoot(), ...imports], providers: [Jobs] }),
      enter: (app) => app.get(SchedulerRegistry).getCronJob('yearly').fireOnTick(),
    });
  });

  for (const Timer of [Interval, Timeout]) {
    test(`@${Timer.name}`, async () => {
      const log = [];
      const Jobs = handlerClass(log, { tick: [Timer(1)] });
      const deny = () => {
        log.push('denied tick');
        throw new Error('denied');
      };
      const aop = AopModule.forRoot({ advisors: [{ pointcut: 'execution(*.tick(..))', advice: { before: deny } }] });
      const app = await context({ imports: [ScheduleModule.forRoot(), aop], providers: [Jobs] });
      await until(hasEnded(log, 'tick')).finally(() => app.close());
      assert.equal([...new Set(log)], ['denied tick']);
    });
  }

  for (const [scope, options] of Object.entries(SCOPES)) {
    test(`an event for a ${scope} provider`, () => {
      const log = [];
      const Listener = handlerClass(log, { event: [OnEvent('event')] }, { options });
      return checkWays({
        log,
        names: ['event'],
        start: (imports) => context({ imports: [EventEmitterModule.forRoot(), ...imports], providers: [Listener] }),
        enter: async (app) => void (await app.get(EventEmitter2).emitAsync('event', {})),
      });
    });
  }

  test("within(*Service) leaves Nest's DiscoveryService alone", async () => {
    const advice = watcher();
    class ReportService {
      send() {}
    }
    const aop = AopModule.forRoot({ advisors: [{ pointcut: 'within(*Service)', advice }] });
    const app = await context({ imports: [ScheduleModule.forRoot(), aop], providers: [ReportService] });
    assert.ok(app.get(DiscoveryService).getProviders().length > 0);
    app.get(ReportService).send();
    await app.close();
    assert.equal(advice.seen, ['send']);
  });
});

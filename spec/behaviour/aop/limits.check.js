// Each limit that the manual states is real, and its remedy works.
import 'reflect-metadata';
import { EventEmitter } from 'node:events';
import * as inversify from 'inversify';
import Redis from 'ioredis';
import { makeAutoObservable } from 'mobx';
import { firstValueFrom, tap, throwError } from 'rxjs';
import sinon from 'sinon';
import * as tsyringe from 'tsyringe';
import { Entity, getMetadataArgsStorage } from 'typeorm';
import { Enhancer } from 'cglib-ts';
import { advise, advisorFor, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { proxyOf, watcher } from '../../support/advice.js';
import { rejectionOf, thrownBy, throwsCode } from '../../support/errors.js';
import { errorOf, observer } from '../../support/every-way.js';
import { HOST } from '../../support/fake-servers.js';
import { onBothBackends } from '../../support/suites.js';
import { runWoven, withAdvisors } from '../../support/weaving.js';

onBothBackends('limits and their remedies', (test) => {
  test('a listener that the constructor registered can be removed', () => {
    const defineWidget = () =>
      class Widget {
        onTick = () => {};
        constructor(bus) {
          (this.bus = bus).on('tick', this.onTick);
        }
        close() {
          return this.bus.off('tick', this.onTick).listenerCount('tick');
        }
      };
    const Widget = defineWidget();
    const left = (Class) => new Class(new EventEmitter()).close();
    const advice = watcher();
    const enhancer = new Enhancer(Widget, (object, _, args, proxy) => proxy.invokeSuper(object, args));
    assert.is(left(advise(Widget, [{ advice }])), 0);
    throwsCode(() => enhancer.setFields(['onTick']).create(new EventEmitter()), 'INVALID_FIELD', 'listener');
    assert.is(left(advise(Widget, [{ advice, pointcut: '!execution(*.onTick(..))' }])), 0);
    return withAdvisors([{ advice }], () => assert.is(left(runWoven(`return (${defineWidget})();`)), 0));
  });

  test("MobX's makeAutoObservable refuses a subclass, and takes an instrumented class", () => {
    class Counter {
      count = 0;
      constructor() {
        makeAutoObservable(this);
      }
      add() {
        return ++this.count;
      }
    }
    const advice = watcher();
    assert.match(thrownBy(() => new (advise(Counter, [{ advice }]))()).message, 'superclass');
    instrument(Counter, [{ advice }]);
    assert.equal([new Counter().add(), advice.seen], [1, ['add']]);
  });

  test('tsyringe and TypeORM know nothing of a subclass, and all of an instrumented class', () => {
    class Mailer {
      send() {}
    }
    inversify.injectable('Singleton')(Mailer);
    tsyringe.singleton()(Mailer);
    Entity()(Mailer);
    const factsOf = (Class) => {
      const container = new inversify.Container();
      container.bind(Class).toSelf();
      return [
        container.get(Class) === container.get(Class),
        tsyringe.container.resolve(Class) === tsyringe.container.resolve(Class),
        getMetadataArgsStorage().filterTables(Class).length === 1,
      ];
    };
    const advice = watcher();
    assert.equal(factsOf(advise(Mailer, [{ advice }])), [true, false, false]);
    instrument(Mailer, [{ advice }]);
    tsyringe.container.resolve(Mailer).send();
    assert.equal([factsOf(Mailer), advice.seen], [[true, true, true], ['send']]);
  });

  test('an Observable is a value, to observe as well, and around advice can tap it', async () => {
    const error = errorOf('failed');
    const [heard, observing] = [[], observer()];
    const tapping = { invoke: (call) => call.proceed().pipe(tap({ error: (reason) => heard.push(reason) })) };
    const after = { afterReturning: () => void heard.push('returned') };
    const feed = proxyOf({ read: () => throwError(() => error) }, after, observing, tapping);
    assert.is(await rejectionOf(firstValueFrom(feed.read())), error);
    assert.equal([heard, observing.ends.map(({ ok }) => ok)], [['returned', error], [true]]);
  });

  test("a patch of a proxy's method misses the target's calls to itself, and a patch after instrument does not", () => {
    class Repository {
      save() {}
      saveAll() {
        this.save();
      }
    }
    const patchedCalls = (repository, spy = sinon.spy(repository, 'save')) => (repository.saveAll(), spy.callCount);
    assert.is(patchedCalls(proxyOf(new Repository(), watcher())), 0);
    instrument(Repository, [{ advice: watcher() }]);
    assert.is(patchedCalls(new Repository()), 1);
  });

  test('ioredis has lost its name to expressions, and advisorFor finds it', () => {
    const [byName, byReference] = [watcher(), watcher()];
    const redis = new Redis({ host: HOST, port: 1, lazyConnect: true });
    instrument(redis, [{ pointcut: 'within(Redis)', advice: byName }, advisorFor(Redis, 'duplicate', byReference)]);
    redis.duplicate();
    assert.equal([byName.seen, byReference.seen], [[], ['duplicate']]);
  });
});

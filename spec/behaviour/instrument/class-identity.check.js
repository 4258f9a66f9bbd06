// Libraries that go by the identity of a class, and so do not follow a subclass.
import 'reflect-metadata';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { actionBound, autorun, isAction, makeAutoObservable, makeObservable, observable } from 'mobx';
import { Column, DataSource, Entity, PrimaryColumn, Repository } from 'typeorm';
import { ofKind } from 'cglib-ts';
import { instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { HOST } from '../../support/fake-servers.js';
import { assertSeen, watching } from '../../support/instrumenting.js';
import { describe } from '../../support/suites.js';

function counterClass() {
  return class Counter {
    count = 0;
    constructor() {
      makeAutoObservable(this);
    }
    get double() {
      return this.count * 2;
    }
    addTwice() {
      this.count++;
      this.count++;
    }
    *load() {
      this.count = yield Promise.resolve(10);
    }
  };
}

describe('instrument where the class matters', (test) => {
  for (const moment of ['before', 'after']) {
    test(`MobX keeps its actions, flows and computed values, instrumented ${moment} the first instance`, async () => {
      const Counter = counterClass();
      if (moment === 'after') new Counter();
      const advice = watcher();
      instrument(Counter, [{ advice }]);
      const counter = new Counter();
      const shown = [];
      const stop = autorun(() => shown.push(counter.double));
      counter.addTwice();
      await counter.load();
      stop();
      assert.equal(shown, [0, 4, 20]);
      assert.equal(advice.seen, ['addTwice', 'load']);
      assert.ok(isAction(counter.addTwice));
    });
  }

  test('MobX computes through an advised getter', () => {
    const Counter = counterClass();
    const advice = watcher();
    instrument(Counter, [{ advice, pointcut: ofKind('getter') }]);
    assert.equal([new Counter().double, advice.seen], [0, ['get double']]);
  });

  test("MobX's bound actions are read-only on an instance, and are reached through the class", () => {
    class Store {
      count = 0;
      constructor() {
        makeObservable(this, { count: observable, add: actionBound });
      }
      add() {
        return ++this.count;
      }
    }
    const advice = watcher();
    throwsCode(() => instrument(new Store(), [{ advice }]), 'CANNOT_REPLACE', 'Store.add', 'its class');
    instrument(Store, [{ advice }]);
    const { add } = new Store();
    assert.equal([add(), advice.seen], [1, ['add']]);
  });

  test('TypeORM saves and loads an instrumented entity through an instrumented repository', async () => {
    class Member {
      greet() {
        return `Hello ${this.name}`;
      }
    }
    PrimaryColumn('int')(Member.prototype, 'id');
    Column('text')(Member.prototype, 'name');
    Entity()(Member);
    const db = await PGlite.create();
    await db.exec('create table member (id int primary key, name text)');
    const server = new PGLiteSocketServer({ db, host: HOST, port: 0 });
    await server.start();
    const url = `postgres://postgres@${server.getServerConn()}/postgres`;
    const source = new DataSource({ type: 'postgres', url, entities: [Member], poolSize: 1 });
    try {
      await watching([Member, Repository], async (seen) => {
        const members = (await source.initialize()).getRepository(Member);
        await members.save(members.create({ id: 1, name: 'Ada' }));
        assert.is((await members.findOneBy({ id: 1 })).greet(), 'Hello Ada');
        assertSeen(seen, 'Repository.save', 'Repository.findOneBy', 'Member.greet');
      });
    } finally {
      if (source.isInitialized) await source.destroy();
      await server.stop();
      await db.close();
    }
  });
});

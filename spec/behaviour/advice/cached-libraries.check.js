// The cache with the objects of well-known libraries.
import 'reflect-metadata';
import { Exclude, instanceToPlain, plainToInstance } from 'class-transformer';
import Decimal from 'decimal.js';
import { Keyv } from 'keyv';
import { DateTime } from 'luxon';
import mongoose from 'mongoose';
import { ClsServiceManager } from 'nestjs-cls';
import { BaseEntity } from 'typeorm';
import * as assert from 'uvu/assert';
import { NAMED, describeClosing, prices } from '../../support/caches.js';
import { rejectsCode } from '../../support/errors.js';
import { warningsDuring } from '../../support/ready-made.js';

const { ObjectId } = mongoose.Types;
const SHARED = { store: () => new Keyv(), scope: () => 'all' };
const ID = '507f1f77bcf86cd799439011';

class Order extends BaseEntity {}

const orderOf = ({ load, id, total, at }) =>
  Object.assign(new Order(), {
    load,
    id: new ObjectId(id),
    total: new Decimal(total),
    at: DateTime.fromISO(at, { setZone: true }),
  });
const loadOrder = (load) => orderOf({ load, id: ID, total: '1.5', at: '2020-01-01T00:00+05:45' });

describeClosing('cached with libraries', (test, newCaching) => {
  test('gives each caller its own entity, with an ObjectId, a Decimal and a DateTime', async () => {
    for (const options of [{}, SHARED]) {
      const { find } = prices(newCaching(options), loadOrder, { ...NAMED, revive: orderOf });
      for (const order of [await find(), await find(), await find()]) {
        const { load, id, total, at } = order;
        assert.instance(order, Order);
        assert.is(`${load} ${id} ${total.plus(1)} ${at.toFormat('WW ZZ')}`, `1 ${ID} 2.5 01 +05:45`);
        order.load = total.s = -1;
      }
      assert.is((await find()).load, 1);
    }
  });

  test('refuses a revive that changes a value', async () => {
    const revive = (data) => orderOf({ ...data, total: 0 });
    const { find } = prices(newCaching(SHARED), loadOrder, { ...NAMED, revive });
    await rejectsCode(find(), 'NOT_CACHEABLE', 'some of its state');
  });

  test('gives no two callers one Mongoose document', async () => {
    const User = new mongoose.Mongoose().model('User', { name: String });
    const { find } = prices(newCaching(), () => new User({ name: 'ada' }));
    await warningsDuring(async () => {
      const [first, second] = [await find(), await find()];
      first.name = 'x';
      assert.is(second.name, 'ada');
    });
  });

  test('neither sends nor loses a field with @Exclude through a store', async () => {
    class User {}
    Exclude()(User.prototype, 'password');
    const user = (data) => Object.assign(new User(), data);
    const finder = (revive) =>
      prices(newCaching(SHARED), (load) => user({ load, password: 'secret' }), { ...NAMED, revive }).find;
    await rejectsCode(finder()(), 'NOT_CACHEABLE', 'revive');
    await rejectsCode(finder((data) => plainToInstance(User, data))(), 'NOT_CACHEABLE', 'some of its state');
    const find = finder(user);
    await find();
    assert.equal([instanceToPlain(await find()), (await find()).password], [{ load: 1 }, 'secret']);
  });

  test('keeps the tenants of nestjs-cls apart, and shares within each under a scope', async () => {
    const cls = ClsServiceManager.getClsService();
    const cases = [
      [undefined, 'a1 b2 a3 b4'],
      [() => cls.get('tenant'), 'a1 b2 a1 b2'],
    ];
    for (const [scope, expected] of cases) {
      const { find } = prices(newCaching({ scope }), (load) => cls.get('tenant') + load);
      const answers = [];
      for (const tenant of 'abab') answers.push(await cls.run(() => (cls.set('tenant', tenant), find())));
      assert.is(answers.join(' '), expected);
    }
  });
});

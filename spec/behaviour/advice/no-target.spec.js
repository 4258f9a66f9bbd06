// A client that is made from an interface has no body, so the user's last around advice takes that place.
import { defineInterface } from 'cglib-ts';
import { Cacheable, Order, Transactional, cached, transactional } from 'cglib-ts/advice';
import { ProxyFactory, advise, explain } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';

function markedApi(mark) {
  class Api {
    async find() {}
  }
  const descriptor = Object.getOwnPropertyDescriptor(Api.prototype, 'find');
  Object.defineProperty(Api.prototype, 'find', mark(Api.prototype, 'find', descriptor) ?? descriptor);
  return Api;
}

const clientOf = (Api, advisors) =>
  advisors.reduce((factory, advisor) => factory.addAdvisor(advisor), new ProxyFactory().addInterface(Api)).getProxy();

describe('the advice that answers for a member without a body', (test) => {
  test('runs inside the transaction', async () => {
    const tx = transactional({ connection: {}, begin: (work) => work({}) });
    const client = clientOf(markedApi(Transactional()), [tx, { advice: { invoke: async () => tx.isActive() } }]);
    assert.is(await client.find(), true);
  });

  test("runs inside the cache, while the user's other advice stays outside", async () => {
    for (const order of [undefined, Order.transactional + 1]) {
      const calls = [];
      const check = { name: 'check', advice: { invoke: (call) => (calls.push('check'), call.proceed()) } };
      const answer = { name: 'answer', order, advice: { invoke: async () => calls.push('answer') } };
      const client = clientOf(markedApi(Cacheable()), [cached(), check, answer]);
      assert.equal([await client.find(), await client.find()], [2, 2]);
      assert.equal(calls, ['check', 'answer', 'check']);
      assert.match(String(explain(client)), /check[^]*cached[^]*answer/);
    }
  });

  test('does so under advise too', async () => {
    const Api = defineInterface('Api', { find: 'method' });
    const calls = [];
    const tx = transactional({ connection: {}, begin: (work) => (calls.push('begin'), work({})) });
    Transactional()(Api);
    const Client = advise(Api, [tx, { advice: { invoke: async () => 'answer' } }]);
    assert.equal([await new Client().find(), calls], ['answer', ['begin']]);
  });
});

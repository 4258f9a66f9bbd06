import { AsyncLocalStorage } from 'node:async_hooks';
import { CacheEvict, CachePut, Cacheable, cached } from 'cglib-ts/advice';
import { instrument } from 'cglib-ts/aop';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { SOURCE_WAYS, onSourceWays } from '../../support/node-ways.js';
import { describe } from '../../support/suites.js';
import { without } from '../../support/ways.js';
import { runScript } from '../../support/weaving.js';

const tenant = new AsyncLocalStorage();

function defining(source, experimentalDecorators = false) {
  const compilerOptions = { target: 'es2022', experimentalDecorators };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return (run) => run(`${outputText}\nreturn Prices;`, { Cacheable, CacheEvict, CachePut, tenant });
}

const METHODS = `let loads = 0;
class Prices {
  @Cacheable({ name: 'ways', tags: () => ['all'] }) async find(item) { return [tenant.getStore(), ++loads]; }
  @CacheEvict({ tags: () => ['all'] }) async clear() { throw new Error('written, and then failed'); }
  @CachePut({ name: 'ways', key: (item) => item }) async change(item) { return ['put']; }
}`;

const FIELDS = `let price = 1;
class Prices {
  @Cacheable({ name: 'fields' }) find() { return price; }
  @CacheEvict({ name: 'fields' }) raise = async () => void price++;
  @CacheEvict({ name: 'fields' }) double = () => void (price *= 2);
}`;

onSourceWays('cached, by every way', (test) => {
  for (const style of ['standard', 'legacy']) {
    test(`keeps tenants and copies apart, evicts after a failure, and puts, with ${style} decorators`, async (create) => {
      const prices = create(defining(METHODS, style === 'legacy'), cached());
      const find = async (name) => (await tenant.run(name, () => prices.find('tea'))).splice(0).join('');
      assert.equal([await find('a'), await find('b'), await find('a')], ['a1', 'b2', 'a1']);
      await prices.clear().catch(() => {});
      assert.is(await find('a'), 'a3');
      await tenant.run('a', () => prices.change('tea'));
      assert.equal([await find('a'), await find('b')], ['put', 'b4']);
      tenant.disable();
    });
  }

  test(
    'evicts for a function field',
    async (create) => {
      const prices = create(defining(FIELDS), cached());
      const seen = [prices.find()];
      await prices.raise();
      seen.push(prices.find());
      const { double } = prices;
      double();
      assert.equal([...seen, prices.find()], [1, 2, 4]);
    },
    without(SOURCE_WAYS, 'instrument on the class'),
  );
});

describe('@CacheEvict on a function field', (test) => {
  test('does not run where no advice reaches it', async () => {
    const Prices = defining(FIELDS)(runScript);
    instrument(Prices, [cached()]);
    const prices = new Prices();
    await rejectsCode(prices.raise(), 'NOT_ADVISED', 'The field raise');
    throwsCode(prices.double, 'NOT_ADVISED', 'The field double');
    assert.is(prices.find(), 1);
  });

  test('is refused as a legacy decorator, which never sees the function', () => {
    throwsCode(() => defining(FIELDS, true)(runScript), 'INVALID_ARGUMENT', 'the field raise');
  });
});

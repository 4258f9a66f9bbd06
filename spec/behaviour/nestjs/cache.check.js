import { Keyv } from 'keyv';
import { CacheEvict, CachePut, Cacheable, cached } from 'cglib-ts/advice';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { rejectsCode } from '../../support/errors.js';
import { compile, decorate, serviceClass } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

async function start(caching, mark) {
  const providers = [Cacheable({ name: 'invoices' }), mark].map((each) => decorate(serviceClass(), 'run', each));
  const application = await compile({ imports: [AopModule.forRoot({ advisors: [caching] })], providers });
  return application.get(providers[1]);
}

describe('AopModule and cached', (test) => {
  test('does not start if a method evicts from a cache that nothing declares', async () => {
    for (const mark of [CacheEvict, CachePut]) {
      await rejectsCode(
        start(cached(), mark({ name: 'invoice', key: () => 1 })),
        'INVALID_ADVICE',
        'Did you mean "invoices"?',
      );
      assert.is((await start(cached(), mark({ name: 'invoices', key: () => 1 }))).run(), 'r');
    }
  });

  test('starts with a store, whose readers may be in another process', async () => {
    const caching = cached({ store: () => new Keyv() });
    const providers = [decorate(serviceClass(), 'run', CacheEvict({ name: 'read elsewhere' }))];
    const application = await compile({ imports: [AopModule.forRoot({ advisors: [caching] })], providers });
    assert.instance(application.get(providers[0]), providers[0]);
  });
});

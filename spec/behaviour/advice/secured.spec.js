import { Secured, secured } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode, throwsCode } from '../../support/errors.js';
import { unhandledDuring } from '../../support/node-ways.js';
import { advisedFunction, fail, marked } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

function vault(decide) {
  class Vault {
    opened = 0;
    open() {
      return ++this.opened;
    }
    async openLater() {
      return ++this.opened;
    }
    async *openEach() {
      yield ++this.opened;
    }
  }
  const marks = { open: Secured('admin'), openLater: Secured('admin'), openEach: Secured('admin') };
  return new (advise(marked(Vault, marks), [secured(decide)]))();
}

describe('secured', (test) => {
  test('lets a call through for true, or on an async method for a promise of it', async () => {
    assert.is(vault(() => true).open(), 1);
    assert.is(await vault(async () => true).openLater(), 1);
    assert.is(
      (
        await vault(() => true)
          .openEach()
          .next()
      ).value,
      1,
    );
  });

  test('denies for every other answer', async () => {
    for (const answer of [false, undefined, null, 1, 'true', {}, [true], Object(true)]) {
      const [now, later] = [vault(() => answer), vault(async () => answer)];
      throwsCode(() => now.open(), 'ACCESS_DENIED', 'Vault.open', '"admin"');
      await rejectsCode(now.openLater(), 'ACCESS_DENIED');
      await rejectsCode(later.openLater(), 'ACCESS_DENIED');
      assert.is(now.opened + later.opened, 0);
    }
  });

  test('denies for a promise that the method cannot wait for, and reports nothing else', async () => {
    const reasons = await unhandledDuring(() => {
      for (const decide of [async () => true, async () => fail()]) {
        throwsCode(() => vault(decide).open(), 'ACCESS_DENIED', 'only an async method');
        throwsCode(() => vault(decide).openEach(), 'ACCESS_DENIED', 'only an async method');
      }
    });
    assert.equal(reasons, []);
  });

  test("passes decide's own error on, and does not run the method", async () => {
    for (const service of [vault(() => fail('no session')), vault(async () => fail('no session'))]) {
      assert.is((await rejectionOf(service.openLater())).message, 'no session');
      assert.is(service.opened, 0);
    }
  });

  test('needs every value of a repeated mark, and shows decide the call', async () => {
    const asked = [];
    const decide = async (value, { method, args }) => (asked.push(`${value} ${method}`), args.includes(value));
    const work = advisedFunction([secured(decide)], [Secured('a'), Secured('b')], () => 'done');
    await rejectsCode(work('a'), 'ACCESS_DENIED', '"b"');
    await rejectsCode(work('b'), 'ACCESS_DENIED', '"a"');
    asked.length = 0;
    assert.is(await work('a', 'b'), 'done');
    assert.equal(asked, ['a Service.work', 'b Service.work']);
  });
});

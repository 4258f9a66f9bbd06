import { runInNewContext } from 'node:vm';
import * as assert from 'uvu/assert';
import { PROMISING_STYLES, idle, proxyOf, throwing, watcher } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const Foreign = runInNewContext(`(class Foreign {
  size = 1;
  async async(action) { return action(this); }
  promising(action) { return Promise.resolve().then(() => action(this)); }
  subclassed() { return (class Special extends Promise {}).resolve(); }
})`);

onBothBackends('a target from another realm', (test) => {
  for (const style of PROMISING_STYLES) {
    test(`after-advice waits for its ${style} method`, async () => {
      const log = [];
      const note = (outcome) => void log.push(outcome);
      const proxy = proxyOf(new Foreign(), { afterReturning: note, afterThrowing: note });
      assert.is(await proxy[style](() => 'value'), 'value');
      assert.is(await rejectionOf(proxy[style](throwing('error'))), 'error');
      assert.equal(log, ['value', 'error']);
      assert.is(await proxy[style]((self) => self), proxy);
    });
  }

  test('its async method waits for before advice', async () => {
    assert.is(await proxyOf(new Foreign(), { before: idle }).async(() => 1), 1);
  });

  test('its Promise subclass is a value', () => {
    let heard;
    const result = proxyOf(new Foreign(), { afterReturning: (value) => void (heard = value) }).subclassed();
    assert.is(heard, result);
  });

  test("that realm's Object.prototype takes no advice", () => {
    const advice = watcher();
    const proxy = proxyOf(new Foreign(), advice);
    assert.equal([String(proxy), JSON.stringify(proxy), advice.seen], ['[object Object]', '{"size":1}', []]);
  });
});

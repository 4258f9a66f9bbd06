import { readFileSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { onBothBackends } from '../../support/suites.js';
import { runScript, traced } from '../../support/weaving.js';

const FORMAT_1 = readFileSync(new URL('../../../fixtures/weaver/format-1.txt', import.meta.url), 'utf8');

function use({ Till, makeDrawer }) {
  const till = Till.create();
  return [till.onScan(10), till.report(), till.onVoid(), new (makeDrawer())().unlock()];
}
const RESULT = [12, 12, 0, 7];
const CALLS = [
  ...['Till.create', 'Till.open', 'Till.#count'],
  ...['Till.onScan', 'Till.add', 'Till.#withTax', 'Till.#round', 'set Till.#sum'],
  ...['Till.report', 'get Till.total', 'get Till.#sum'],
  ...['Till.onVoid', 'set Till.#sum', 'Drawer.unlock', 'Drawer.#code'],
];

onBothBackends('code that was woven in format 1', (test) => {
  test('runs with no advisor', () => assert.equal(use(runScript(FORMAT_1)), RESULT));

  test('takes advice that came first', async () => {
    assert.equal(await traced(() => use(runScript(FORMAT_1))), { result: RESULT, seen: CALLS });
  });

  test('takes advice that comes later, and loses it again', async () => {
    const loaded = runScript(FORMAT_1);
    const { result, seen } = await traced(() => use(loaded));
    assert.equal([result, use(loaded), seen], [RESULT, RESULT, CALLS]);
  });
});

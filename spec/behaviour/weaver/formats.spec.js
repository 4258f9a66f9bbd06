import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT, runNode } from '../../support/processes.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { runScript, traced } from '../../support/weaving.js';
import { inProject } from '../../support/woven-projects.js';

const readFormat = (number) =>
  readFileSync(new URL(`../../../fixtures/weaver/format-${number}.txt`, import.meta.url), 'utf8');

/** For each format: a use of its fixture, the result of that, and the calls that advice sees. */
const FORMATS = {
  1: {
    use({ Till, makeDrawer }) {
      const till = Till.create();
      return [till.onScan(10), till.report(), till.onVoid(), new (makeDrawer())().unlock()];
    },
    result: [12, 12, 0, 7],
    seen: [
      ...['Till.create', 'Till.open', 'Till.#count'],
      ...['Till.onScan', 'Till.add', 'Till.#withTax', 'Till.#round', 'set Till.#sum'],
      ...['Till.report', 'get Till.total', 'get Till.#sum'],
      ...['Till.onVoid', 'set Till.#sum', 'Drawer.unlock', 'Drawer.#code'],
    ],
  },
  2: {
    async use({ Cart, GiftCart, Vault, total, discount, pay, receipts }) {
      const cart = new GiftCart({ owner: 'Ada' });
      return [
        ...[cart.describe(), cart.f(), cart.onClear(), Cart.s(), cart.p(), cart.deep(), new Vault().open()],
        ...[total(), discount({ price: 8 }), await pay(9), [...receipts(2)]],
      ];
    },
    result: ['Ada', 2, 0, 3, 1, 1, 6, 5, 4, 9, [2, 1]],
    seen: [
      ...['GiftCart.constructor', 'Cart.constructor', 'Cart.describe', 'Cart.f', 'Cart.onClear', 'Cart.s'],
      ...['Cart.p', 'Cart.#sum', 'Cart.deep', 'Cart.#depth', 'Cart.#depth'],
      ...['Vault.constructor', 'Vault.open', 'Vault.#open'],
      ...['cart.js.total', 'cart.js.discount', 'cart.js.pay', 'cart.js.receipts'],
    ],
  },
  3: {
    async use({ makeTab, Table, Bar }) {
      const [first, second] = [makeTab(0), makeTab(10)];
      const sums = [await first.settled, first.order({ price: 4 }), second.order({ price: 2 }), first.split()];
      return [...sums, new Table(4).free(), Bar.open().close()];
    },
    result: [0, 4, 12, 2, 4, 'closed'],
    seen: [
      ...['makeTab', 'makeTab', 'tab.js:12', 'tab.js:12', 'order', 'add', 'order', 'add', 'split', 'half', 'free'].map(
        (name) => `tab.js.${name}`,
      ),
      ...['Bar.open', 'Bar.constructor', 'Bar.close'],
    ],
  },
};

for (const [number, { use, result, seen }] of Object.entries(FORMATS)) {
  onBothBackends(`code that was woven in format ${number}`, (test) => {
    const load = () => runScript(readFormat(number));

    test('runs with no advisor', async () => assert.equal(await use(load()), result));

    test('takes advice that came first', async () => {
      assert.equal(await traced(() => use(load())), { result, seen });
    });

    test('takes advice that comes later, and loses it again', async () => {
      const loaded = load();
      const advised = await traced(() => use(loaded));
      assert.equal([await use(loaded), advised], [result, { result, seen }]);
    });
  });
}

/** Stands for another release. Each of them looks through the listed records, and then adds a listener. */
const OTHER_RELEASE = `
  export function addWovenAdvisors() {
    const registry = (globalThis['cglib-ts/weaver@1'] ??= { classes: [], sweepAt: 64, listeners: [] });
    registry.listeners.push(() => {});
  }`;

/** Runs the steps in a new process, and gives the calls that each copy's advice saw in the code of all formats. */
function seenByCopies(steps) {
  const main = `
    import * as first from 'cglib-ts/weaver';
    import * as other from './other.mjs';
    import * as second from './copy/dist/weaver/index.js';
    const seen = [];
    let loaded;
    for (const step of ${JSON.stringify(steps)}) {
      const advisor = { pointcut: () => true, order: step.charCodeAt(0), advice: { before: ({ name }) => void seen.push(step + ' ' + name) } };
      try {
        if (step === 'load') loaded = ${JSON.stringify([1, 2, 3].map(readFormat))}.map((code) => new Function(code)());
        else ({ first, second, other })[step].addWovenAdvisors([advisor]);
      } catch ({ code }) {
        seen.push(step + ' ' + code);
      }
    }
    const [{ Till }, { Cart, total }, { Table }] = loaded, cart = new Cart();
    const result = [new Till().onScan(10), cart.p(), cart.f(), Cart.s(), cart.m(), total(), new Table(6).free()];
    console.log(JSON.stringify({ result, seen, isOneCopy: first.weave === second.weave }));`;
  const files = { 'main.mjs': main, 'other.mjs': OTHER_RELEASE, 'copy/package.json': '{ "type": "module" }' };
  return inProject(files, (cwd) => {
    cpSync(join(ROOT, 'dist'), join(cwd, 'copy/dist'), {
      recursive: true,
      filter: (path) => !/cjs$|\.(ts|map)$/.test(path),
    });
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'copy/node_modules'), 'junction');
    return JSON.parse(runNode(['main.mjs'], { cwd }).stdout);
  });
}

describe('all formats, under two copies of the package', (test) => {
  const CALLS = 'constructor onScan add #withTax #round #sum p #sum f s m total free'.split(' ');
  const outcome = (seen) => ({ result: [12, 1, 2, 3, 4, 5, 6], seen, isOneCopy: false });

  for (const steps of [
    ['first', 'second', 'load'],
    ['second', 'load', 'first'],
    ['load', 'first', 'second'],
  ]) {
    test(`take the advisors of two copies of this release in one order: ${steps.join(', then ')}`, async () => {
      const seen = CALLS.flatMap((name) => [`first ${name}`, `second ${name}`]);
      assert.equal(await seenByCopies(steps), outcome(seen));
    });
  }

  test('refuse this release after another', async () => {
    assert.equal(await seenByCopies(['other', 'load', 'first']), outcome(['first UNSUPPORTED_RUNTIME']));
  });

  test('refuse another release after this one, which keeps its advice', async () => {
    const seen = ['other UNSUPPORTED_RUNTIME', ...CALLS.map((name) => `first ${name}`)];
    assert.equal(await seenByCopies(['first', 'other', 'load']), outcome(seen));
  });
});

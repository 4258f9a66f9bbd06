import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { inProject, registering } from '../../support/woven-projects.js';

const CART = `class Cart {
  #items = [];
  add = (item) => {
    this.#items.push(item);
  };
  #sum() {
    return this.#items.reduce((sum, item) => sum + item, 0);
  }
  total(isRounded) {
    if (isRounded) {
      return Math.round(this.#sum());
    }
    return this.#sum();
  }
  #unused() {
    const first = this.#items[0];
    return first;
  }
  never() {
    this.#unused();
  }
}
class Limits {
  static most = 10;
  static check() {
    return Limits.most;
  }
}
`;

const FILES = {
  'register.mjs': registering('/cart/'),
  'cart.mjs': `export ${CART}`,
  'cart.cjs': `${CART}exports.Cart = Cart;\n`.replaceAll('\n', '\r\n'),
  'a.test.mjs': `import { test } from 'node:test'; import * as esm from './cart.mjs'; import common from './cart.cjs';
    test('total', () => {
      for (const { Cart } of [esm, common]) { const cart = new Cart(); cart.add(1); cart.total(); }
      console.log('advised calls:', globalThis.seen?.length ?? 0);
    });`,
};

/** The percentage of lines and of branches, and the uncovered lines, of each file. */
function coverage(cwd, flags, advisedCalls) {
  // Through its link the library is in node_modules, which the report leaves out.
  const args = ['--preserve-symlinks', '--experimental-test-coverage', '--test-reporter=tap', ...flags, 'a.test.mjs'];
  const { stdout } = runNode(args, { cwd, env: { NODE_V8_COVERAGE: undefined, FORCE_COLOR: '0' } });
  assert.match(stdout, `advised calls: ${advisedCalls}`);
  const rows = stdout.split('\n').filter((line) => /cart\.[cm]js +\|/.test(line));
  assert.is(rows.length, 2, stdout);
  return rows.map((row) => row.split('|').map((cell) => cell.trim()));
}

describe("Node's test coverage under registerWeaver", (test) => {
  for (const flags of [['--test'], ['--test', '--enable-source-maps'], []]) {
    test(`is as without it: node ${flags.join(' ')}`, () =>
      inProject(FILES, (cwd) => {
        const plain = coverage(cwd, flags, 0);
        assert.ok(plain.every(([, lines]) => Number(lines) < 75));
        assert.equal(coverage(cwd, [...flags, '--import', './register.mjs'], 6), plain);
      }));
  }
});

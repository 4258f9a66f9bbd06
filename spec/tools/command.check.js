// The `cglib-ts` command from the tarball, with the tools that run TypeScript and those that run tests.
import * as assert from 'uvu/assert';
import { callsIn, recordsIn } from '../support/command.js';
import { describe } from '../support/suites.js';
import { forEachNode, inPackedProject } from './harness.js';

const SOURCE = `interface Item {
  name: string;
}

class Stock {
  async reserve(item: Item): Promise<string> {
    return label(item);
  }
}

const label = (item: Item): string => item.name;

[{ name: 'tea' }].forEach(async (item) => {
  console.log(await new Stock().reserve(item));
});
`;

const TSX = 'node_modules/tsx/dist/cli.mjs';

const WAYS = {
  module: [['main.js'], [TSX, 'main.ts'], ['--import', 'tsx', 'main.ts']],
  commonjs: [['main.js'], [TSX, 'main.ts'], ['--import', 'tsx', 'main.ts'], ['-r', 'ts-node/register', 'main.ts']],
};

const project = (type) => ({
  'package.json': JSON.stringify({ type }),
  'tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2022', module: 'nodenext', sourceMap: true, types: [], skipLibCheck: true },
    'ts-node': { transpileOnly: true },
  }),
  'main.ts': SOURCE,
});

const CART = `class Cart {
  add(item) { return [item]; }
  pay(card) { return Promise.reject(new Error('declined')); }
}`;

const CART_TEST = `test('pays', async () => {
  const cart = new Cart();
  expect(cart.add('tea')).toEqual(cart.add('tea'));
  await expect(cart.pay({ token: 'tok_1' })).rejects.toThrow('declined');
});`;

const testsWith = (head) => ({ 'a.test.js': `${head}\n${CART_TEST}`, 'b.test.js': `${head}\n${CART_TEST}` });

const RUNNERS = {
  jest: {
    args: ['node_modules/jest/bin/jest.js', '--no-cache', '--maxWorkers=2'],
    files: { 'cart.js': `${CART}\nmodule.exports = Cart;`, ...testsWith("const Cart = require('./cart.js');") },
  },
  vitest: {
    args: ['node_modules/vitest/vitest.mjs', 'run', '--globals'],
    files: { 'cart.js': `export ${CART}`, ...testsWith("import { Cart } from './cart.js';") },
  },
};

forEachNode((name, findBinary) =>
  describe(`the command on ${name}`, (test) => {
    for (const [type, ways] of Object.entries(WAYS)) {
      test(`shows the lines of the TypeScript source, in a ${type} project`, () =>
        // The folder's name has to survive NODE_OPTIONS.
        inPackedProject(
          project(type),
          ['tsx', 'ts-node', 'typescript'],
          ({ cwd, tool }) => {
            const binary = findBinary();
            tool('typescript', 'tsc', ['-p', '.']);
            for (const way of ways) {
              const args = ['trace', '--json', '--', binary, ...way];
              const { stdout, stderr } = tool('cglib-ts', 'cglib-ts', args, { binary });
              assert.is(stdout, 'tea\n');
              assert.match(stderr, /^\{.*\ncglib-ts: Advised 3 members in 1 file\.\n$/, `${way}: ${stderr}`);
              const calls = callsIn(recordsIn(stderr)[0]).map(({ method, file, line }) => [method, file, line]);
              const file = `${cwd}/main.ts`;
              const expected = [
                ['main.ts:13', file, 13],
                ['Stock.reserve', file, 6],
                ['label', file, 11],
              ];
              assert.equal(calls, expected, way.join(' '));
            }
          },
          'my "shop"',
        ));
    }

    for (const [runner, { args, files }] of Object.entries(RUNNERS)) {
      test(`counts the calls that tests make under ${runner}, in each of its workers`, () =>
        inPackedProject(files, [runner], ({ cwd, tool }) => {
          const binary = findBinary();
          const rowsOf = (command, ...options) => {
            const all = [command, ...options, '--json', '--', binary, ...args];
            return recordsIn(tool('cglib-ts', 'cglib-ts', all, { binary }).stderr);
          };
          const rows = rowsOf('monitor').filter(({ file }) => !file.includes('.test.'));
          assert.equal(
            rows.map(({ method, calls, failures, file, line }) => [method, calls, failures, file, line]).sort(),
            [
              ['Cart.add', 4, 0, `${cwd}/cart.js`, 2],
              ['Cart.pay', 2, 2, `${cwd}/cart.js`, 3],
            ],
          );
          const calls = rowsOf('watch', 'execution(Cart.pay(..))').map(({ args, error }) => [args, error.message]);
          assert.equal(calls, Array(2).fill([[{ token: '[redacted]' }], 'declined']));
        }));
    }
  }),
);

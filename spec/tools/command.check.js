// The `cglib-ts` command from the tarball, with the tools that run TypeScript.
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
  }),
);

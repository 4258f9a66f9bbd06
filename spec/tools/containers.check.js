// The recipes of the manual, compiled and run with the real containers.
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { CONTAINER_TSCONFIG, inPackedProject, setupFiles } from './harness.js';

/** Each heading, and the packages that its recipe needs. */
const PACKAGES = [
  ['Inversify', 'inversify', 'reflect-metadata'],
  ['tsyringe', 'tsyringe', 'reflect-metadata'],
  ['awilix', 'awilix'],
];

describe('containers', (test) => {
  for (const [heading, ...packages] of PACKAGES) {
    for (const type of ['module', 'commonjs']) {
      test(`${heading} in a project of type ${type}`, () => {
        const [[name, source]] = Object.entries(setupFiles('docs/containers.md', heading));
        const files = {
          [name]: source,
          'package.json': JSON.stringify({ type }),
          'tsconfig.json': CONTAINER_TSCONFIG,
        };
        const lines = Array.from(source.matchAll(/\/\/ → (.*)/g), ([, line]) => `${line}\n`);
        assert.ok(lines.length > 0);
        return inPackedProject(files, ['typescript', ...packages], ({ node, tool }) => {
          tool('typescript', 'tsc', []);
          assert.is(node([name.replace(/ts$/, 'js')]).stdout, lines.join(''));
        });
      });
    }
  }
});

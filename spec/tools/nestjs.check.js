// The code of the NestJS guide, compiled and run against the tarball.
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { CONTAINER_TSCONFIG, inPackedProject, setupFiles } from './harness.js';

const NEST = ['@nestjs/common', '@nestjs/core', '@nestjs/testing', 'reflect-metadata', 'rxjs'];
const PACKAGES = [...NEST, '@electric-sql/pglite', '@types/node', 'typescript'];

describe('the NestJS guide', (test) => {
  for (const type of ['module', 'commonjs']) {
    test(`prints what it says in a project of type ${type}`, () => {
      const sources = setupFiles('docs/nestjs.md');
      const settings = {
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': CONTAINER_TSCONFIG,
      };
      return inPackedProject({ ...sources, ...settings }, PACKAGES, ({ node, tool }) => {
        tool('typescript', 'tsc', []);
        for (const [name, source] of Object.entries(sources)) {
          const lines = Array.from(source.matchAll(/\/\/ → (.*)/g), ([, line]) => `${line}\n`);
          assert.is(node([name.replace(/ts$/, 'js')]).stdout, lines.join(''), name);
        }
      });
    });
  }
});

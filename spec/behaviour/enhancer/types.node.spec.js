import { join } from 'node:path';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

describe('the types of the core', (test) => {
  test('right uses compile under strict, and wrong ones do not', () => {
    const options = {
      strict: true,
      exactOptionalPropertyTypes: true,
      noImplicitOverride: true,
      declaration: true,
      noEmit: true,
      skipDefaultLibCheck: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      // Without the types of Node or a browser, as on any runtime.
      lib: ['lib.es2022.d.ts'],
      types: [],
    };
    const host = ts.createCompilerHost(options);
    const program = ts.createProgram([join(ROOT, 'fixtures/types/core.ts')], options, host);
    assert.is(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host), '');
  });
});

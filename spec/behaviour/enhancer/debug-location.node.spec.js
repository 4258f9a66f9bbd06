import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ClassLoader, Enhancer, NoOp } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { AWKWARD_NAMES } from '../../../fixtures/classes/awkward-names.js';
import { Echo } from '../../../fixtures/classes/basics.js';
import { passThrough } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { inFolder } from '../../support/processes.js';
import { onBothBackends } from '../../support/suites.js';

function withDebugLocation(folder, action) {
  const before = process.env.CGLIB_DEBUG_LOCATION;
  process.env.CGLIB_DEBUG_LOCATION = folder;
  try {
    action();
  } finally {
    if (before === undefined) delete process.env.CGLIB_DEBUG_LOCATION;
    else process.env.CGLIB_DEBUG_LOCATION = before;
  }
}

onBothBackends('CGLIB_DEBUG_LOCATION', (test, { backend, defined }) => {
  test('the folder is created, and gets the source of each class', () =>
    inFolder({}, (root) => {
      const folder = join(root, 'deep/classes');
      const enhancer = new Enhancer(Echo, passThrough).setClassLoader(
        new ClassLoader({ codegen: backend === 'codegen' }),
      );
      withDebugLocation(folder, () => enhancer.create());
      const [file, ...others] = readdirSync(folder);
      assert.match(file, /^Echo\$\$EnhancerByCGLIB\$\$[0-9a-f]{8}\.js$/);
      assert.equal([readFileSync(join(folder, file), 'utf8'), others], [enhancer.toSource(), []]);
    }));

  test('every name gives a file inside the folder', () =>
    inFolder({}, (root) => {
      const folder = join(root, 'a/b/classes');
      withDebugLocation(folder, () => {
        for (const name of AWKWARD_NAMES.filter(Boolean)) new Enhancer(Echo, NoOp).setNamingPolicy(() => name).create();
      });
      const expected = new Set(defined.map(({ name }) => `${name}.js`));
      assert.equal(readdirSync(folder).sort(), [...expected].sort());
      assert.is(readdirSync(root, { recursive: true }).length, expected.size + 3);
    }));

  test('a folder that cannot be written is reported', () =>
    inFolder({ file: '' }, (root) =>
      withDebugLocation(join(root, 'file/classes'), () =>
        throwsCode(() => Enhancer.create(Echo, NoOp), 'DEBUG_LOCATION', 'CGLIB_DEBUG_LOCATION'),
      ),
    ));
});

import { readdirSync } from 'node:fs';
import { ClassLoader, Enhancer } from 'cglib-ts';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { passThrough } from '../../support/call-recorder.js';
import { inFolder, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

class UserRepository {
  findByEmail() {}
  save() {}
}

describe('generated source', (test) => {
  test('of a class of two methods has at most 2,000 characters, and no line over 120', () => {
    const source = new Enhancer(UserRepository, passThrough).toSource();
    assert.ok(source.length <= 2000, `${source.length} characters`);
    assert.equal(
      source.split('\n').filter((line) => line.length > 120),
      [],
    );
  });

  test('of an advised class lists the members that the loader adds', () => {
    let source;
    const loader = new ClassLoader({ onDefine: (definition) => (source = definition.source) });
    advise(UserRepository, [{ pointcut: 'execution(*.save(..))', advice: { before() {} } }], loader);
    assert.match(source, '//   method save: advisors 0\n');
    assert.not.match(source, 'findByEmail');
  });

  const warming = (calls) => `
    import { Enhancer } from 'cglib-ts';
    import { advise } from 'cglib-ts/aop';
    class Cart { add() { return 1; } rare() { return 0; } }
    const carts = [new (advise(Cart, [{ advice: { before() {} } }]))(), Enhancer.create(Cart, ${passThrough})];
    let sum = 0;
    for (const cart of carts) for (let count = cart.rare(); count < ${calls}; count++) sum += cart.add();
    console.log(String(sum));`;

  for (const [calls, flags, expected] of [
    [100, [], []],
    [5000, [], ['Cart$add', 'Cart$add']],
    [5000, ['--disallow-code-generation-from-strings'], []],
  ]) {
    test(`is written for ${expected.length} members after ${calls} calls ${flags}`, () =>
      inFolder({}, (folder) => {
        const args = [...flags, '--input-type=module', '--eval', warming(calls)];
        assert.is(runNode(args, { env: { CGLIB_DEBUG_LOCATION: folder } }).stdout, `${2 * calls}\n`);
        const hot = readdirSync(folder).filter((name) => name.includes('$$HotByCGLIB$$'));
        assert.equal(
          hot.map((name) => name.split('$$')[0]),
          expected,
        );
      }));
  }
});

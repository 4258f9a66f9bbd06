// A required mark on a woven class covers members that the class's own body does not declare as methods.
import { annotatedWith, createAnnotation, explain } from 'cglib-ts/aop';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { DECORATOR_COMPILERS } from '../../support/decorator-compilers.js';
import { throwsCode } from '../../support/errors.js';
import { describe } from '../../support/suites.js';
import { runWoven } from '../../support/weaving.js';

const SOURCE = `
  const wrap = (fn) => () => fn();
  class Base { inherited() { return 1 } get size() { return 2 } arrow = () => 3; wrapped = wrap(() => 4) }
  @Admin() class Full extends Base { own() { return 5 } }
  @Admin() class Empty extends Base {}
  class Derived extends Full {}
  exports.classes = { Base, Full, Empty, Derived };`;
const INHERITED = ['inherited', 'size', 'arrow', 'wrapped'];

const useInherited = (it) => [it.inherited(), it.size, it.arrow(), it.wrapped()];

for (const [compiler, compile] of DECORATOR_COMPILERS) {
  describe(`a required mark on a woven class, with ${compiler}`, (test) => {
    // Until it is collected, a refused class would have later tests' advisors refused too.
    test.after.each(() => void (globalThis['cglib-ts/weaver@1'].classes = []));

    test('is refused if it covers a function field of a parent that is not woven', () => {
      const Admin = createAnnotation('Admin', { required: true });
      const advisors = [{ pointcut: annotatedWith(Admin), advice: { before() {} } }];
      const Library = class Library {
        send = () => {};
      };
      const load = () => runWoven(compile('@Admin() class Mine extends Library { own() {} }'), { Admin, Library });
      const remove = addWovenAdvisors(advisors);
      try {
        throwsCode(load, 'CANNOT_REPLACE', 'Library.send', '"include"');
      } finally {
        remove();
      }
      load();
      throwsCode(() => addWovenAdvisors(advisors), 'CANNOT_REPLACE', 'Library.send');
    });

    for (const isLate of [false, true]) {
      test(`has advice that comes ${isLate ? 'later' : 'first'} run once for all that its instances inherit`, () => {
        const Admin = createAnnotation('Admin', { required: true });
        const seen = [];
        const advisor = { pointcut: annotatedWith(Admin), advice: { before: ({ name }) => void seen.push(name) } };
        const exports = {};
        const load = () => runWoven(compile(SOURCE), { Admin, exports });
        if (isLate) load();
        const remove = addWovenAdvisors([advisor]);
        try {
          if (!isLate) load();
          const { Base, ...marked } = exports.classes;
          assert.equal([useInherited(new Base()), seen], [[1, 2, 3, 4], []]);
          for (const [name, Class] of Object.entries(marked)) {
            assert.equal([name, useInherited(new Class()), seen.splice(0)], [name, [1, 2, 3, 4], INHERITED]);
          }
          assert.equal([new marked.Full().own(), seen], [5, ['own']]);
          assert.match(String(explain(marked.Full)), /inherited.*\n?.*annotatedWith\(Admin\)/);
        } finally {
          remove();
        }
        throwsCode(() => new exports.classes.Empty().inherited(), 'NOT_ADVISED');
      });
    }
  });
}

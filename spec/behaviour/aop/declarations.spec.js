// What users declare can be read back: matchers as text, advisors by name, and repeated annotations.
import { and, declaredBy, isAsync, named, not, ofKind, or } from 'cglib-ts';
import { After, AfterReturning, AfterThrowing, Around, Before, advise, advisorFor, advisorsOf } from 'cglib-ts/aop';
import { annotatedWith, createAnnotation, getAnnotation, getAnnotations } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { describe } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';

const Role = createAnnotation('Role');
const Other = createAnnotation('Other');

class Orders {
  find() {}
  save() {}
}

describe('a matcher', (test) => {
  test('prints as it was written', () => {
    const isPublic = ({ name }) => !name.startsWith('_');
    const pointcutFor = (names) => advisorFor(Orders, names, { before() {} }).pointcut;
    for (const [matcher, text] of [
      [named('find*', /^get/i, Symbol.iterator), "named('find*', /^get/i, Symbol(Symbol.iterator))"],
      [named("it's", 'a\nb'), String.raw`named("it's", 'a\nb')`],
      [declaredBy(Orders, Map), 'declaredBy(Orders, Map)'],
      [ofKind('getter', 'setter'), "ofKind('getter', 'setter')"],
      [isAsync(), 'isAsync'],
      [and(isAsync, or(isPublic, not(annotatedWith(Role)))), 'and(isAsync, or(isPublic, not(annotatedWith(Role))))'],
      [pointcutFor('find'), "advisorFor(Orders, 'find')"],
      [not(pointcutFor(['find', 'save'])), "not(advisorFor(Orders, ['find', 'save']))"],
    ]) {
      assert.is(String(matcher), text);
      assert.equal(Object.keys(matcher), []);
    }
    assert.match(String(not((method) => method.length > 1)), /^not\(.*=>.*\.length ?> ?1\)$/);
  });
});

describe('advice decorators', (test) => {
  const DECORATORS = { Around, Before, After, AfterReturning, AfterThrowing };

  function aspectWith(decorator, seen = []) {
    class Auth {
      check(call) {
        seen.push('advice');
        return call.proceed?.();
      }
    }
    decorator(Auth.prototype, 'check');
    return Auth;
  }

  test('name each advisor after the class of its aspect and its method', () => {
    const Auth = aspectWith(Before('target(Orders)'));
    class StrictAuth extends Auth {}
    const Advised = advise(Auth, [{ advice: { before() {} } }]);
    assert.equal(
      [Auth, StrictAuth, Advised].map((Aspect) => advisorsOf(new Aspect())[0].name),
      ['Auth.check', 'StrictAuth.check', 'Auth.check'],
    );
  });

  for (const [name, decorator] of Object.entries(DECORATORS)) {
    test(`@${name} obeys when, and refuses an unknown option`, () => {
      for (const apply of Object.values(WAYS)) {
        class Job {
          run(id) {
            seen.push(id);
            if (name === 'AfterThrowing') throw new Error();
            return id;
          }
        }
        const seen = [];
        const Aspect = aspectWith(decorator(named('run'), { when: ([id]) => id === 2 }), seen);
        const job = apply(Job, advisorsOf(new Aspect()));
        for (const id of [1, 2, 3]) {
          if (name === 'AfterThrowing') assert.throws(() => job.run(id));
          else assert.is(job.run(id), id);
        }
        assert.equal(seen, name.startsWith('After') ? [1, 2, 'advice', 3] : [1, 'advice', 2, 3]);
      }
      throwsCode(() => decorator(named('run'), { ordr: 1 }), 'INVALID_ADVICE', `@${name}() has no option "ordr"`);
      for (const when of [true, async () => false]) {
        throwsCode(() => decorator(named('run'), { when }), 'INVALID_ADVICE', 'when');
      }
    });
  }
});

describe('getAnnotations', (test) => {
  function rolesIn(Class) {
    const roles = {};
    const pointcut = (method) => {
      roles[method.name] = getAnnotations(method, Role);
      assert.is(getAnnotation(method, Role), roles[method.name][0]);
      return false;
    };
    new (advise(Class, [{ pointcut, advice: { before() {} } }]))();
    return roles;
  }

  /** Compilers apply decorators from the last to the first. */
  const apply = (decorators, ...args) => decorators.toReversed().forEach((decorator) => decorator(...args));

  test('gives the values of the nearest declaration, in written order', () => {
    class Base {
      inherited() {}
      replaced() {}
      plain() {}
    }
    class Sub extends Base {
      inherited() {}
      replaced() {}
    }
    apply([Role('a'), Other('x'), Role('b'), Role('a')], Base.prototype, 'inherited');
    Role('parameter')(Base.prototype, 'inherited', 0);
    apply([Role('c')], Base.prototype, 'replaced');
    apply([Role('d'), Role('e')], Sub.prototype, 'replaced');
    assert.equal(rolesIn(Sub), { inherited: ['a', 'b', 'a'], replaced: ['d', 'e'], plain: [] });

    class Whole extends Sub {}
    apply([Role('f'), Role('g')], Whole);
    assert.equal(rolesIn(Whole), { inherited: ['a', 'b', 'a'], replaced: ['d', 'e'], plain: ['f', 'g'] });
    assert.equal([getAnnotations(class extends Whole {}, Role), getAnnotations(Whole, Other)], [['f', 'g'], []]);
  });

  test('gives each value once under standard decorators, also around one that replaces the method', () => {
    class Job {
      run() {}
    }
    const context = { kind: 'method', name: 'run', metadata: (Job[Symbol.metadata] = {}) };
    apply([Role('b'), Role('c')], () => {}, context);
    apply([Role('a')], Job.prototype.run, context);
    assert.equal(rolesIn(Job), { run: ['a', 'b', 'c'] });
  });

  test('refuses bad input', () => {
    throwsCode(() => getAnnotations(new Orders(), Role), 'INVALID_ARGUMENT', 'getAnnotations()');
    throwsCode(() => getAnnotations(Orders, 'Role'), 'INVALID_ARGUMENT', 'createAnnotation()');
  });
});

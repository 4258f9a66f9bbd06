import { ClassLoader, Enhancer, Factory, and, lazyLoader, named, not, or } from 'cglib-ts';
import { ProxyFactory, createAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { passThrough } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

class Shelf {
  find(title) {
    return title;
  }
}

onBothBackends("a newcomer's slips", (test) => {
  test('arguments spread into invokeSuper, when the first has a length of its own', () => {
    const shelf = Enhancer.create(Shelf, (obj, method, args, proxy) => proxy.invokeSuper(obj, ...args));
    for (const title of ['', 'Emma', 'a title of more than eight letters', (a, b) => a + b]) {
      throwsCode(() => shelf.find(title), 'INVALID_ARGUMENT', 'without spreading');
    }
  });

  test('a function that is no matcher, wherever a matcher goes', () => {
    for (const wrong of [async () => false, function* () {}, Shelf, passThrough]) {
      for (const use of [(matcher) => new Enhancer(Shelf).route(matcher, passThrough), and, or, not]) {
        throwsCode(() => use(wrong), 'INVALID_ARGUMENT');
      }
    }
    for (const use of [and, or, not]) throwsCode(() => use('find'), 'INVALID_ARGUMENT');
    const Marked = createAnnotation('Marked');
    for (const matcher of [Marked, and(Marked), or(Marked), not(Marked), () => named('find')]) {
      throwsCode(
        () => new Enhancer(Shelf).route(matcher, passThrough).create(),
        'INVALID_ARGUMENT',
        'Shelf.find',
        'annotatedWith',
      );
    }
  });

  test('a misspelt key, which would otherwise be ignored', () => {
    const factory = new ProxyFactory(new Shelf());
    const advice = { before() {} };
    throwsCode(() => new ClassLoader({ codeGen: false }), 'INVALID_ARGUMENT', '"codegen"');
    for (const key of ['pointCut', 'pointcuts', 'point_cut', 'matcher']) {
      throwsCode(() => factory.addAdvisor({ [key]: named('find'), advice }), 'INVALID_ADVICE', '"pointcut"');
    }
    throwsCode(() => factory.addAdvice({ ...advice, afterReturn() {} }), 'INVALID_ADVICE', '"afterReturning"');
    throwsCode(() => factory.addAdvice({ around() {} }), 'INVALID_ADVICE', '"invoke"');
    throwsCode(() => factory.addAdvisor(advice), 'INVALID_ADVICE', 'addAdvice()');
  });

  test("but not keys of the user's own", () => {
    const advice = { befores: 0, before: () => advice.befores++ };
    new ProxyFactory(new Shelf()).addAdvisor({ name: 'count', advice }).getProxy().find('Emma');
    assert.is(advice.befores, 1);
  });

  test('a message says what the wrong object is', () => {
    throwsCode(() => new Enhancer(new Shelf(), passThrough), 'NOT_A_CLASS', 'an instance of Shelf');
    throwsCode(() => new Enhancer(Shelf, { intercep() {} }), 'INVALID_CALLBACK', 'an object with intercep');
    const lazy = Enhancer.create(
      Shelf,
      lazyLoader(async () => new Shelf()),
    );
    throwsCode(() => lazy.find('Emma'), 'INVALID_TARGET', 'an instance of Promise');
  });
});

onBothBackends('the stack of an enhanced error', (test) => {
  class Plain extends Error {}
  class Capturing extends Error {
    constructor(message) {
      super(message);
      Error.captureStackTrace(this, this.constructor);
    }
  }

  for (const type of [Error, Plain, Capturing]) {
    test(`shows who made the ${type.name}`, () => {
      function whoMadeIt() {
        const created = Enhancer.create(type, passThrough, 'oops');
        const Class = new Enhancer(type, passThrough).createClass();
        return [
          created,
          Factory.of(created).newInstance(passThrough),
          new Class(),
          Factory.of(new Class()).newInstance(passThrough),
        ];
      }
      for (const { stack } of whoMadeIt()) assert.match(stack, 'whoMadeIt');
    });
  }
});

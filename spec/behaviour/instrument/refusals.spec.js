import { named } from 'cglib-ts';
import { instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, tagging, throwing } from '../../support/advice.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const all = [{ advice: tagging('a') }];

/** Exports as compilers write them. */
function compiled(source, configurable) {
  const exports = Object.defineProperty({}, '__esModule', { value: true });
  for (const name of Object.keys(source))
    Object.defineProperty(exports, name, { enumerable: true, configurable, get: () => source[name] });
  return exports;
}

onBothBackends('instrument: refusals', (test) => {
  test('bad arguments', () => {
    for (const subject of [undefined, null, 'fs', 1])
      throwsCode(() => instrument(subject, all), 'INVALID_TARGET', 'instrument()');
    throwsCode(() => instrument(new Account(), all[0]), 'INVALID_ADVICE');
    throwsCode(() => instrument(new Account(), [], {}), 'INVALID_ARGUMENT', 'loader');
  });

  test('a function with no members, where the advice could never run', () => {
    throwsCode(() => instrument(function load() {}, all), 'INVALID_TARGET', 'load', "reach: ['functions']");
    assert.type(instrument(class {}, all), 'function');
  });

  test('a frozen or closed holder, unless nothing matches', () => {
    for (const close of [Object.freeze, Object.seal, Object.preventExtensions]) {
      const account = close(new Account());
      throwsCode(() => instrument(account, all), 'CANNOT_REPLACE', 'Account.deposit', 'frozen', 'its class');
      instrument(account, [{ advice: tagging('a'), pointcut: named('missing') }]);
    }
  });

  test("a sealed object's own functions can be replaced and restored", () => {
    const run = () => 'r';
    const sealed = Object.seal({ run });
    const remove = instrument(sealed, all);
    assert.is(sealed.run(), 'a(r)');
    remove();
    assert.is(sealed.run, run);
  });

  test('one member that cannot be replaced leaves all the others as they were', () => {
    class Child extends Account {
      static first() {}
      fixed() {}
    }
    Object.defineProperty(Child.prototype, 'fixed', { writable: false, configurable: false });
    const { first } = Child;
    throwsCode(() => instrument(Child, all), 'CANNOT_REPLACE', 'Child.fixed', 'read-only', 'advise()');
    assert.is(Child.first, first);
    assert.equal(Reflect.ownKeys(Child.prototype), ['constructor', 'fixed']);
  });

  test('so does a pointcut that throws, and an ES Proxy that throws or only pretends', () => {
    const failure = new Error('no');
    const first = () => {};
    const object = { first, second() {} };
    const pointcut = ({ name }) => name === 'first' || throwing(failure)();
    const guarded = (onSecond) =>
      new Proxy(object, {
        defineProperty: (...args) => (args[1] === 'first' ? Reflect.defineProperty(...args) : onSecond()),
      });
    assert.is(
      thrownBy(() => instrument(object, [{ ...all[0], pointcut }])),
      failure,
    );
    assert.is(
      thrownBy(() => instrument(guarded(throwing(failure)), all)),
      failure,
    );
    throwsCode(
      () =>
        instrument(
          guarded(() => true),
          all,
        ),
      'CANNOT_REPLACE',
      'second',
    );
    assert.is(object.first, first);
  });

  test('a getter export that cannot be redefined, with remedies that work', () => {
    const source = { load: () => 'l' };
    const exports = compiled(source, false);
    throwsCode(() => instrument(exports, all), 'CANNOT_REPLACE', 'load', 're-export', '{ ...exports }');
    const copy = { ...exports };
    for (const subject of [copy, source]) instrument(subject, all);
    assert.equal([copy.load(), exports.load()], ['a(l)', 'a(l)']);
  });
});

onBothBackends('instrument: getter exports', (test) => {
  test('the function behind the getter is advised, and stays a live binding', () => {
    const source = { load: (id) => `l${id}`, limit: 1, Class: class {} };
    const exports = compiled(source, true);
    const { get } = Object.getOwnPropertyDescriptor(exports, 'load');
    const remove = instrument(exports, all);
    assert.equal([exports.load(1), exports.load.name, exports.limit], ['a(l1)', 'load', 1]);
    assert.ok(exports.load === exports.load && exports.Class === source.Class);
    source.load = () => 'next';
    const removeSecond = instrument(exports, [{ advice: tagging('b') }]);
    assert.is(exports.load(), 'b(a(next))');
    source.load = undefined;
    assert.is(exports.load, undefined);
    remove();
    removeSecond();
    assert.is(Object.getOwnPropertyDescriptor(exports, 'load').get, get);
  });

  test('a callable export shares its state with its stand-in', () => {
    const source = { client: Object.assign(() => 'c', { retries: 1 }) };
    const exports = compiled(source, true);
    instrument(exports, all);
    exports.client.retries++;
    assert.equal([exports.client(), source.client.retries], ['a(c)', 2]);
  });

  test('a binding that does not exist yet is passed over, and no other object has its getters run', () => {
    const early = Object.defineProperty({ run: () => 'r' }, 'late', { enumerable: true, get: throwing(new Error()) });
    const exports = compiled(early, true);
    let reads = 0;
    const plain = {
      get lazy() {
        return reads++;
      },
    };
    for (const subject of [exports, plain]) instrument(subject, all);
    assert.equal([exports.run(), reads], ['a(r)', 0]);
  });
});

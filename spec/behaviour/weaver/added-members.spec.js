import { SourceMap } from 'node:module';
import { not, ofKind } from 'cglib-ts';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { reached } from '../../support/reach-programs.js';
import { describe } from '../../support/suites.js';
import { runScript, traced } from '../../support/weaving.js';

const SOURCE = `class Counter {
  #count = 1
  static made = 0
  constructor() { this.label = 'c' }
  get size() { return this.#count }
  step = () => ++this.#count}
return Counter`;
const add = (text, source = SOURCE, options = {}) => weave(source, { ...options, addMembers: { Counter: text } });
const counterWith = (text) => new (runScript(add(text).code))();

describe('addMembers', (test) => {
  test('adds members that use private names, after the fields of the class', () => {
    const counter = counterWith(
      'start = this.#count; peek() { return this.#count } set size(n) { this.#count = n } static step() {} made',
    );
    counter.size = 5;
    assert.equal([counter.start, counter.step(), counter.peek(), 'made' in counter], [1, 6, 6, true]);
  });

  test('adds members that take advice like the rest, to classes that had none too', async () => {
    const text =
      '#down(n) { return n && this.#down(n - 1) } f = () => this.#down(1); constructor(a = 1) {} m() { return this.f() }';
    const source =
      'const Counter = class {}; function make() { return class Counter { #p() {} } } new Counter().m(); new (make())().m()';
    const { code } = add(text, source, { reach: ['constructors'] });
    const { seen } = await reached(() => runScript(code));
    assert.equal(seen, ['new Counter', 'new Counter']);
    const calls = ['m', 'f', '#down', '#down'].map((name) => `Counter.${name}`);
    assert.equal((await traced(() => runScript(code), not(ofKind('constructor')))).seen, [...calls, ...calls]);
  });

  for (const [title, text, expected] of [
    ['comments', '// first\nout = /* a\n b */ "// kept" // last', '// kept'],
    [
      'no semicolons',
      'a = 1\nasync\nb() { let x = 1\n++x\nif (x) return\nx }\nout = [this.a, this.b(), this.async]',
      [1, undefined, undefined],
    ],
    ['templates', 'out = `a\r\n${1 +\n1}\\\nb\\\\\n${""}`', 'a\n2b\\\n'],
    ['strings and patterns', 'out = ["a\\\nb\u2028", /[/]}/.source, String.raw`\\n`]', ['ab\u2028', '[/]}', '\\n']],
  ]) {
    test(`keeps the meaning of text with ${title}, and every line's number`, () => {
      assert.equal(counterWith(text).out, expected);
      assert.is(add(text).code.split(/\r\n|[\n\r\u2028]/)[6], 'return Counter');
    });
  }

  test('gives a map to the source as it was written', () => {
    const source = 'class Counter {} missing()';
    const { code, map } = add('peek() {}', source);
    assert.equal(
      [new SourceMap(map).findEntry(0, code.indexOf('missing')).originalColumn, map.sourcesContent],
      [17, [source]],
    );
  });

  test('leaves other classes alone, and woven code that has the members', () => {
    assert.is(add('peek() {}', 'class toString {} // Counter').code, 'class toString {} // Counter');
    const { code } = add('peek() {} #own() {}');
    assert.is(add('peek() {} #own() {}', code).code, code);
    assert.is(new (runScript(add('more() { return this.#count }', code).code))().more(), 1);
  });

  test('refuses text that is not a list of members, whether or not the class is there', () => {
    for (const text of [
      '} evil(); class B {',
      '}; evil(); {',
      '}.x = class {',
      '}, class {',
      '} //',
      '}`',
      'm() {',
      '/*',
      'a = `',
      'return 1',
      'm(): void {}',
    ]) {
      throwsCode(() => add(text, ''), 'INVALID_MEMBERS', 'addMembers.Counter');
    }
    throwsCode(() => add('a = 1\n  )'), 'INVALID_MEMBERS', 'at 2:3');
    throwsCode(() => add('a = sql`\n`'), 'INVALID_MEMBERS', 'tagged template');
    throwsCode(() => add('peek() { return this.#cuont }'), 'INVALID_MEMBERS', '#cuont');
  });

  test('refuses a name that is taken', () => {
    for (const [text, name] of [
      ['step() {}', 'step'],
      ['"size" = 1', 'size'],
      ['get size() {}', 'size'],
      ['static #count', '#count'],
      ['static made() {}', 'made'],
      ['label() {}', 'label'],
      ['constructor() {}', 'constructor'],
      ['a() {} a() {}', 'a'],
      ['#CGLIB$', '#CGLIB$'],
    ]) {
      throwsCode(() => add(text), 'INVALID_MEMBERS', `add ${name} to Counter`, 'taken');
    }
  });

  test('refuses a bad option', () => {
    for (const addMembers of ['peek() {}', ['peek() {}'], new Map(), { Counter: () => {} }]) {
      throwsCode(() => weave('', { addMembers }), 'INVALID_MEMBERS', 'addMembers');
    }
    throwsCode(() => weave('', { addMember: {} }), 'INVALID_ARGUMENT', '"addMembers"');
  });
});

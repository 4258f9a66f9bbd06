import { Enhancer, NoOp, and, declaredBy, named, not, ofKind, or, isAsync } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { labelOf } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const key = Symbol('find');

class Base {
  find() {}
  async findAll() {}
}

class Repository extends Base {
  'a.b'() {}
  aba() {}
  get size() {
    return 0;
  }
  set size(_) {}
  [key]() {}
}

function matches(matcher) {
  const found = [];
  new Enhancer(Repository).route((method) => matcher(method) && found.push(labelOf(method)), NoOp).create();
  return found;
}

const ALL = ['a.b', 'aba', 'get size', 'set size', 'Symbol(find)', 'find', 'findAll'];

onBothBackends('matchers', (test) => {
  const cases = [
    ['an exact name', named('find'), ['find']],
    ['a prefix', named('find*'), ['find', 'findAll']],
    ['a suffix', named('*All'), ['findAll']],
    ['several stars', named('f*n*A*l'), ['findAll']],
    ['pieces that may not overlap', named('ab*ba', 'a*ba*a'), []],
    ['a dot that is only a dot', named('a.*'), ['a.b']],
    ['a lone star', named('*'), ALL],
    ['a symbol', named(key, Symbol('find')), ['Symbol(find)']],
    ['a RegExp', named(/find/), ['find', 'findAll']],
    ['a RegExp that keeps a position', named(/^a/g, /f/y), ['a.b', 'aba', 'find', 'findAll']],
    ['declaredBy', declaredBy(Base), ['find', 'findAll']],
    ['declaredBy with several classes', declaredBy(Base, Repository), ALL],
    ['ofKind', ofKind('getter', 'setter'), ['get size', 'set size']],
    ['isAsync', isAsync, ['findAll']],
    ['isAsync()', isAsync(), ['findAll']],
    ['and, not', and(named('find*'), not(isAsync)), ['find']],
    ['or', or(isAsync, ofKind('setter')), ['set size', 'findAll']],
    ['an empty and', and(), ALL],
    ['an empty or', or(), []],
  ];
  for (const [title, matcher, expected] of cases) test(title, () => assert.equal(matches(matcher), expected));

  test('bad arguments are refused when the matcher is made', () => {
    for (const make of [named, ofKind]) {
      for (const args of [[], [1], [undefined], [['find']]]) throwsCode(() => make(...args), 'INVALID_ARGUMENT');
    }
    for (const make of [and, or, not]) throwsCode(() => make('find'), 'INVALID_ARGUMENT', `${make.name}()`);
    throwsCode(() => ofKind('get'), 'INVALID_ARGUMENT', 'getter');
    throwsCode(() => declaredBy(), 'INVALID_ARGUMENT', 'declaredBy()');
    throwsCode(() => declaredBy('Base'), 'NOT_A_CLASS', 'declaredBy()');
  });
});

import { ProxyFactory, autoProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { tagging, watcher } from '../../support/advice.js';
import { throwsCode, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

class Repository {
  findAll() {}
  save() {}
  get size() {
    return 0;
  }
  set size(_value) {}
}

class UserRepository extends Repository {
  findUser() {}
  größe$() {}
  [Symbol.iterator]() {}
  findLater = () => {};
}

/** The members that `pointcut` advises. */
function selectedBy(pointcut) {
  const advice = watcher();
  const proxy = new ProxyFactory(new UserRepository()).addAdvisor({ pointcut, advice }).getProxy();
  for (const name of ['findAll', 'save', 'findUser', 'größe$', Symbol.iterator, 'findLater']) proxy[name]();
  proxy.size += 1;
  return advice.seen.join().replace('Symbol(Symbol.iterator)', 'symbol');
}

onBothBackends('pointcut expressions', (test) => {
  for (const [expression, expected] of [
    ['execution(*.find*(..))', 'findAll,findUser,findLater'],
    ['execution(Repository.find*(..))', 'findAll'],
    ['execution(Repository+.find*(..))', 'findAll,findUser,findLater'],
    ['execution(UserRepository.save(..))', ''],
    ['execution(*.größe$(..))', 'größe$'],
    ['execution(*.size(..))', ''],
    ['within(User*)', 'findUser,größe$,symbol,findLater'],
    ['!within(User*)', 'findAll,save'],
    ['get(Repository.size)', 'get size'],
    ['set(*.*) || execution(*.save(..))', 'save,set size'],
    ['!get(*.other) && !within(*)', 'get size'],
    ['execution(*.save(..)) || within(User*) && execution(*.find*(..))', 'save,findUser,findLater'],
    ['(execution(*.save(..)) || within(User*)) && execution(*.find*(..))', 'findUser,findLater'],
    [' ! ! execution ( Repository + . save ( .. ) )\n', 'save'],
  ]) {
    test(JSON.stringify(expression), () => assert.is(selectedBy(expression), expected));
  }

  test('a malformed one gives the column and what was expected', () => {
    for (const [expression, column, expected] of [
      ['', 1, 'execution, within'],
      ['call(A.b(..))', 1, 'execution, within'],
      ['within A', 8, '"("'],
      ['within()', 8, 'a class name'],
      ['within(A', 9, '")", but found the end'],
      ['execution(* A.b(..))', 13, '"."'],
      ['execution(A.(..))', 13, 'a member name'],
      ['execution(A.b())', 15, '".."'],
      ['get(A.b(..))', 8, '")"'],
      ['@annotation()', 13, 'an annotation name'],
      ['within(A) & within(B)', 11, '"&&", "||" or the end'],
      ['within(A) ||', 13, 'execution, within'],
    ]) {
      throwsCode(() => selectedBy(expression), 'INVALID_POINTCUT', `column ${column}: expected ${expected}`);
    }
  });

  test('it can be 64 KiB long, counted in bytes', () => {
    assert.is(selectedBy('within(Repository)'.padEnd(65_536)), 'findAll,save');
    assert.is(selectedBy(`${'within(A)||'.repeat(5900)}within(Repository)`), 'findAll,save');
    for (const long of ['within(A)'.padEnd(65_537), `within(${'é'.repeat(40_000)})`, '('.repeat(5_000_000)]) {
      throwsCode(() => selectedBy(long), 'INVALID_POINTCUT', '64 KiB');
    }
    assert.ok(thrownBy(() => selectedBy('x'.repeat(60_000))).message.length < 500);
  });

  test('it can be nested 256 deep', () => {
    for (const [open, close, levels] of [
      ['(', ')', 1],
      ['!', '', 1],
      ['!(', ')', 2],
    ]) {
      const nested = (depth) => `${open.repeat(depth / levels)}within(Repository)${close.repeat(depth / levels)}`;
      assert.is(selectedBy(nested(256)), 'findAll,save');
      for (const depth of [256 + levels, 30_000])
        throwsCode(() => selectedBy(nested(depth)), 'INVALID_POINTCUT', 'at most 256');
    }
  });

  test('a glob does not backtrack', () => {
    // A matcher that did would never finish.
    const name = 'a'.repeat(5000);
    const call = (glob) =>
      autoProxy([{ pointcut: `execution(*.${glob}(..))`, advice: tagging('a') }])({ [name]: () => 1 })[name]();
    assert.equal(
      [call(`${'*a'.repeat(500)}*b`), call(`${'*a'.repeat(500)}*b*`), call('*a'.repeat(500))],
      [1, 1, 'a(1)'],
    );
  });
});

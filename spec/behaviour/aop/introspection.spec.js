import { Enhancer, NoOp, defineInterface, getInterfaces, mixin, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, annotatedWith, createAnnotation, getAnnotation, getParameterAnnotations } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, proxyOf, tagging } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';

const Closeable = defineInterface('Closeable', { close: 'method' });
const Store = defineInterface('Store', { flush: 'method' }, [Closeable]);
const Finder = defineInterface('Finder', { find: 'method' });

onBothBackends('asking about proxies and members', (test) => {
  test('getAdvisors gives a copy, outermost first', () => {
    const [advice, outer] = [tagging('a'), { advice: tagging('b'), order: -1 }];
    const factory = new ProxyFactory(new Account()).addAdvice(advice).addAdvisor(outer);
    const [first, second, ...rest] = factory.getAdvisors().splice(0);
    assert.is(first, outer);
    assert.equal([second, rest], [{ advice }, []]);
    assert.ok(factory.removeAdvisor(second));
    assert.equal(factory.getAdvisors(), [outer]);
  });

  test('getInterfaces lists them in order, for a class and for its objects', () => {
    const Enhanced = new Enhancer(Account, NoOp).setInterfaces([Store]).createClass();
    class Heir extends Enhanced {}
    for (const [subject, expected] of [
      [newProxyInstance([Store, Finder], () => {}), 'Store Closeable Finder'],
      [newProxyInstance([Finder, Store], () => {}).constructor, 'Finder Store Closeable'],
      [newProxyInstance([Account, Finder], () => {}), 'Account Finder'],
      [new Heir(), 'Store Closeable'],
      [new Enhancer(Heir, NoOp).setInterfaces([Finder, Closeable]).create(), 'Finder Closeable Store'],
      [new ProxyFactory(new Account()).addIntroduction(Finder, { find() {} }).getProxy(), 'Finder'],
      [new ProxyFactory().addInterface(Finder).addInterface(Closeable).getProxy(), 'Finder Closeable'],
      [mixin([newProxyInstance([Finder], () => {})]), 'Finder'],
      [class extends Store {}, 'Store Closeable'],
      [Store, 'Closeable'],
      [proxyOf(new Account()), ''],
      [Object.create(null), ''],
    ]) {
      assert.is(
        getInterfaces(subject)
          .map(({ name }) => name)
          .join(' '),
        expected,
      );
    }
    throwsCode(() => getInterfaces('Store'), 'INVALID_ARGUMENT', 'getInterfaces');
  });

  test('a Method prints with its declaring class', () => {
    class Savings extends Account {
      [Symbol.iterator]() {}
    }
    const proxy = proxyOf(new Savings(), { invoke: ({ method }) => String(method) });
    assert.equal([proxy.deposit(), proxy[Symbol.iterator]()], ['Account.deposit', 'Savings[Symbol(Symbol.iterator)]']);
  });

  for (const [way, apply] of Object.entries(WAYS)) {
    test(`parameter annotations come by position, and do not mark the method, through ${way}`, () => {
      const [Path, Query] = [createAnnotation('Path'), createAnnotation('Query')];
      class Api {
        find(id, body, page = 1) {
          return [id, body, page];
        }
        plain(id) {
          return id;
        }
      }
      class Heir extends Api {}
      Path('id')(Api.prototype, 'find', 0);
      Query('page')(Api.prototype, 'find', 2);
      const invoke = ({ method }) => [
        ...[Path, Query].map((each) => getParameterAnnotations(method, each)),
        getAnnotation(method, Path),
      ];
      const api = apply(Heir, [{ pointcut: annotatedWith(Path), advice: tagging('marked') }, { advice: { invoke } }]);
      assert.equal(api.find(), [['id', undefined, undefined], [undefined, undefined, 'page'], undefined]);
      assert.equal(api.plain(), [[undefined], [undefined], undefined]);
    });
  }

  test("an override's parameter annotation is nearer than an inherited one", () => {
    const Path = createAnnotation('Path');
    class Heir extends Account {
      deposit() {}
    }
    for (const [type, position] of [
      [Account, 0],
      [Account, 1],
      [Heir, 1],
    ])
      Path(type.name)(type.prototype, 'deposit', position);
    const proxy = proxyOf(new Heir(), { invoke: ({ method }) => getParameterAnnotations(method, Path) });
    assert.equal(proxy.deposit(), ['Account', 'Heir']);
    throwsCode(() => getParameterAnnotations(Heir, Path), 'INVALID_ARGUMENT', 'a Method');
  });
});

import { and, declaredBy, ofKind } from 'cglib-ts';
import { ProxyFactory, advise, autoProxy, hotSwappableTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, proxyOf, tagging, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

class Button {
  clicks = 0;
  onClick = (step) => (this.clicks += step);
  load = async () => 'loaded';
}

class Controller {
  #name = 'users';
  constructor() {
    this.list = this.list.bind(this);
  }
  list() {
    return this.#name;
  }
}

onBothBackends("a target's fields", (test) => {
  test('reads and writes reach the target, also for fields gained later', () => {
    const target = new Account();
    const proxy = proxyOf(target);
    const key = Symbol('key');
    proxy.owner = 'Grace';
    proxy.throughProxy = 1;
    proxy[key] = 2;
    target.direct = 3;
    assert.equal([target.owner, target.throughProxy, target[key], proxy.direct], ['Grace', 1, 2, 3]);
    target.throughProxy = 4;
    assert.is(proxy.throughProxy, 4);
  });

  test("listing a proxy's keys shows the target's, and nothing of the library", () => {
    const proxy = proxyOf(Object.defineProperty(new Account(), 'hidden', { value: 1 }), watcher());
    const keys = [];
    for (const key in proxy) keys.push(key);
    assert.equal(
      [keys, { ...proxy }, Reflect.ownKeys(proxy), proxy.hidden],
      [['owner'], { owner: 'Ada' }, ['owner', 'hidden'], 1],
    );
  });

  test('JSON.stringify shows the state as it is now', () => {
    const target = { kept: 1, removed: 2 };
    const proxy = proxyOf(target);
    delete target.removed;
    target.added = 3;
    assert.is(JSON.stringify(proxy), '{"kept":1,"added":3}');
    assert.equal(Object.keys(proxy), ['kept', 'added']);
    assert.is(JSON.stringify(proxyOf({ toJSON: () => 'own' })), '"own"');
  });

  test('undeclared members are undefined', async () => {
    const proxy = proxyOf(new Account(), watcher());
    assert.equal(
      [proxy.then, proxy.toJSON, proxy.onModuleInit, 'then' in proxy],
      [undefined, undefined, undefined, false],
    );
    assert.is(await proxy, proxy);
  });

  test('a target with thousands of keys', () => {
    const target = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`key${index}`, index]));
    assert.equal({ ...proxyOf(target) }, target);
  });

  test('an arrow field is advised like a method, also when it is detached', async () => {
    const methods = [];
    const proxy = proxyOf(new Button(), {
      afterReturning: (value, method) => void methods.push([value, method.kind, method.isAsync]),
    });
    const { onClick } = proxy;
    assert.equal([onClick(2), await proxy.load(), onClick.name, onClick.length], [2, 'loaded', 'onClick', 1]);
    assert.equal(methods, [
      [2, 'field', false],
      ['loaded', 'field', true],
    ]);
  });

  test('a function field is the same function on every read, until it is replaced', () => {
    const proxy = proxyOf(new Button(), tagging('a'));
    const first = proxy.onClick;
    assert.is(proxy.onClick, first);
    proxy.onClick = () => 'replaced';
    assert.equal([proxy.onClick(), first(1)], ['a(replaced)', 'a(1)']);
  });

  test('writing back what was read does not advise it twice', () => {
    const target = new Button();
    const original = target.onClick;
    const proxy = proxyOf(target, tagging('a'));
    const saved = proxy.onClick;
    proxy.onClick = null;
    proxy.onClick = saved;
    assert.is(target.onClick, original);
    assert.is(proxy.onClick(1), 'a(1)');
  });

  test('a spy on a field can call what it replaced', () => {
    for (const factory of [
      new ProxyFactory(new Button()),
      new ProxyFactory().setTargetSource(hotSwappableTarget(new Button())),
    ]) {
      const proxy = factory.getProxy();
      const replaced = proxy.onClick;
      proxy.onClick = (step) => `spy(${replaced(step)})`;
      assert.is(proxy.onClick(1), 'spy(1)');
    }
  });

  test('a method that the constructor bound stays bound, and is advised once, as the method', () => {
    class Users extends Controller {}
    const advisor = { pointcut: and(declaredBy(Controller), ofKind('method')), advice: tagging('a') };
    const inner = new ProxyFactory(new Users()).addAdvisor(advisor).getProxy();
    const outer = new ProxyFactory(inner).addAdvisor({ ...advisor, advice: tagging('b') }).getProxy();
    const detached = [inner.list, outer.list];
    assert.equal([inner.list(), ...detached.map((list) => list())], ['a(users)', 'a(users)', 'b(a(users))']);
    assert.equal(Object.keys(inner), ['list']);
  });

  test('the functions in an array are data', () => {
    const listener = () => 'x';
    const advisors = [{ pointcut: ofKind('field'), advice: tagging('a') }];
    const list = [listener];
    assert.is(autoProxy(advisors)(list), list);
    for (const advised of [proxyOf(list), proxyOf(proxyOf(list)), new (advise(Array, advisors))(listener)])
      assert.is(advised[0], listener);
    assert.is(proxyOf({ 0: listener }, tagging('a'))[0](), 'a(x)');
  });

  test('a class in a field is left as it is, and a function keeps its properties', () => {
    const proxy = proxyOf({ Account, Map, http: Object.assign(() => 1, { timeout: 5 }) }, tagging('a'));
    assert.is(proxy.Account, Account);
    assert.is(proxy.Map, Map);
    assert.equal([proxy.http(), proxy.http.timeout], ['a(1)', 5]);
  });
});

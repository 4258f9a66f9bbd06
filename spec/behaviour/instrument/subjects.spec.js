import { declaredBy, named, ofKind } from 'cglib-ts';
import { advisorFor, annotatedWith, createAnnotation, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, tagging, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const everything = () => true;

function family() {
  class Base {
    static make() {
      return new this();
    }
    greet(name, mark) {
      return `hi ${name}${mark ?? ''}`;
    }
  }
  class Child extends Base {
    static helper = () => 'help';
    static Nested = class {};
    twice() {
      return this.greet('a') + this.greet('b');
    }
  }
  return { Base, Child, Sibling: class extends Base {} };
}

function keysIn(object) {
  const keys = [];
  for (const key in object) keys.push(key);
  return keys;
}

onBothBackends('instrument: subjects', (test) => {
  test('a class: existing instances, calls on this, statics and inherited members', () => {
    const { Child } = family();
    const child = new Child();
    const seen = [];
    instrument(Child, [{ advice: { before: (method, _, target) => seen.push([`${method}`, method.kind, target]) } }]);
    assert.is(child.twice(), 'hi ahi b');
    assert.instance(Child.make(), Child);
    assert.is((0, Child.helper)(), 'help');
    const greet = ['Base.greet', 'method', child];
    const statics = [
      ['Base.make', 'method', Child],
      ['Child.helper', 'field', Child],
    ];
    assert.equal(seen, [['Child.twice', 'method', child], greet, greet, ...statics]);
  });

  test('the parent, its other children, nested classes and what all functions inherit stay as they are', () => {
    const { Base, Child, Sibling } = family();
    const { Nested } = Child;
    const advice = watcher();
    instrument(Child, [{ advice, pointcut: everything }]);
    for (const Class of [Base, Sibling]) Class.make().greet();
    Child.bind(null);
    String(new Child());
    assert.equal(advice.seen, []);
    assert.is(Child.Nested, Nested);
    assert.is(new Child().constructor, Child);
  });

  test('an object: its fields, methods and accessors, with private state, and no other instance', () => {
    const account = Object.assign(new Account(), { audit: () => 'ok' });
    const advice = watcher();
    instrument(account, [{ advice, pointcut: everything }]);
    new Account().deposit(1);
    account.balance = 5;
    assert.equal([account.depositTwice(1), account.balance, account.audit()], [7, 7, 'ok']);
    assert.equal(advice.seen, ['set balance', 'depositTwice', 'deposit', 'deposit', 'get balance', 'audit']);
  });

  test('a matched getter keeps its inherited setter, and the other way round', () => {
    for (const [kind, expected] of Object.entries({ getter: 'get balance', setter: 'set balance' })) {
      const account = new Account();
      const advice = watcher();
      instrument(account, [{ advice, pointcut: ofKind(kind) }]);
      account.balance = 3;
      assert.equal([account.balance, advice.seen], [3, [expected]]);
    }
  });

  test("the target is the call's receiver, or the subject for a function that has none", () => {
    const shared = {
      arrow: () => {},
      bound: function () {}.bind(null),
      method() {},
    };
    const targets = [];
    for (let layers = 0; layers < 2; layers++)
      instrument(shared, [{ advice: { before: (_method, _args, target) => targets.push(target) } }]);
    const heir = Object.create(shared);
    (0, shared.arrow)();
    heir.bound();
    heir.method();
    assert.equal(
      targets.map((target) => [shared, heir].indexOf(target)),
      [0, 0, 0, 0, 1, 1],
    );
  });

  test('a callable: its properties, and not the call itself', () => {
    for (const client of [
      (url) => url,
      Object.setPrototypeOf(function (url) {
        return url;
      }, Function.prototype),
    ]) {
      client.get = (url) => client(url);
      instrument(client, [{ advice: tagging('a') }]);
      assert.equal([client('/'), client.get('/')], ['/', 'a(/)']);
    }
  });

  test('a constructor function, and a prototype by itself', () => {
    for (const subjectOf of [(Class) => Class, (Class) => Class.prototype]) {
      function Old() {}
      Old.prototype.run = () => 'ran';
      instrument(subjectOf(Old), [{ advice: tagging('a'), pointcut: 'execution(Old.run(..))' }]);
      assert.is(new Old().run(), 'a(ran)');
    }
  });

  test('a built-in instance, a symbol and an object with no prototype', () => {
    const map = new Map([[1, 'one']]);
    const bare = Object.assign(Object.create(null), { run() {} });
    const advice = watcher();
    for (const subject of [map, bare]) instrument(subject, [{ advice }]);
    bare.run();
    assert.equal([map.get(1), [...map]], ['one', [[1, 'one']]]);
    assert.equal(advice.seen, ['run', 'get', 'Symbol(Symbol.iterator)']);
  });

  test("an array's elements and the links between functions keep their identity", () => {
    const listener = () => {};
    const list = [listener];
    const Derived = Object.assign(function () {}, { super_: listener, run() {} });
    for (const subject of [list, Derived]) instrument(subject, [{ advice: watcher() }]);
    assert.is(list[0], listener);
    assert.is(Derived.super_, listener);
  });

  test('nothing new is enumerable, and a member keeps its name, length and attributes', () => {
    const { Child } = family();
    const child = Object.assign(new Child(), { own() {} });
    for (const subject of [Child, child]) instrument(subject, [{ advice: watcher(), pointcut: everything }]);
    assert.equal([Object.keys(child), keysIn(child), keysIn(Child)], [['own'], ['own'], ['helper', 'Nested']]);
    const { value, ...attributes } = Object.getOwnPropertyDescriptor(child, 'greet');
    assert.equal([value.name, value.length], ['greet', 2]);
    assert.equal(attributes, { writable: true, enumerable: false, configurable: true });
  });

  test('a function that reads its own properties sees those that its stand-in is given', () => {
    function Client() {}
    Client.prototype.load = function load() {
      return load.cache ?? 'none';
    };
    instrument(Client, [{ advice: tagging('a') }]);
    const client = new Client();
    client.load.cache = 'kept';
    assert.is(client.load(), 'a(kept)');
    delete client.load.cache;
    assert.is(client.load(), 'a(none)');
  });

  test('only matched members are replaced', () => {
    const { Base, Child } = family();
    const { twice } = Child.prototype;
    instrument(Child, [{ advice: watcher(), pointcut: declaredBy(Base) }]);
    assert.is(Child.prototype.twice, twice);
    assert.is.not(Child.prototype.greet, Base.prototype.greet);
  });

  test('target() and advisorFor go by the receiver, whichever of a family is the subject', () => {
    for (const pick of [({ Base }) => Base, ({ Child }) => Child, ({ child }) => child]) {
      const { Base, Child, Sibling } = family();
      const child = new Child();
      const advisors = [advisorFor(Child, 'greet', tagging('a')), { pointcut: 'target(Child)', advice: tagging('b') }];
      instrument(pick({ Base, Child, child }), advisors);
      assert.equal([child.greet('x'), new Sibling().greet('x')], ['a(b(hi x))', 'hi x']);
    }
  });

  test('annotations, order, when and the promise rules hold', async () => {
    const Marked = createAnnotation('Marked');
    class Service {
      async find(id) {
        return id;
      }
    }
    Marked()(Service.prototype, 'find');
    const service = new Service();
    const seen = [];
    instrument(service, [
      { pointcut: annotatedWith(Marked), advice: { afterReturning: (value) => seen.push(value) }, order: 1 },
      { pointcut: named('find'), advice: { invoke: (call) => call.proceed([9]) }, when: ([id]) => id === 2 },
    ]);
    assert.equal([await service.find(1), await service.find(2), seen], [1, 9, [1, 9]]);
  });

  test('the methods of a callable instance are no statics to a pointcut', () => {
    const Marked = createAnnotation('Marked');
    class Client {
      static get() {
        return 'static';
      }
      get() {
        return 'got';
      }
    }
    Marked()(Client.prototype, 'get');
    const advisors = [
      advisorFor(Client, 'get', tagging('for')),
      { pointcut: 'target(Client)', advice: tagging('target') },
      { pointcut: annotatedWith(Marked), advice: tagging('marked') },
    ];
    for (const fn of [() => {}, function () {}]) {
      const client = Object.setPrototypeOf(fn, Client.prototype);
      instrument(client, advisors);
      assert.is(client.get(), 'for(target(marked(got)))');
    }
    instrument(Client, [...advisors, { pointcut: 'target(*) && within(Client)', advice: tagging('any') }]);
    assert.is(Client.get(), 'static');
  });

  test("nor are those of a prototype that is a function, as that of express's Router is", () => {
    function Router() {}
    Router.prototype = Object.assign(function () {}, { route: () => 'routed' });
    instrument(Router, [
      advisorFor(Router, 'route', tagging('for')),
      { pointcut: 'target(Router)', advice: tagging('target') },
    ]);
    assert.is(new Router().route(), 'for(target(routed))');
  });

  test("advisorFor reaches a static that has the name of one of Object.prototype's members", () => {
    class Color {
      static valueOf() {
        return 'red';
      }
    }
    instrument(Color, [advisorFor(Color, 'valueOf', tagging('a'))]);
    assert.is(Color.valueOf(), 'a(red)');
  });

  test('all members of a built-in collection can be advised at once', () => {
    for (const Class of [Map, WeakMap, Set]) {
      const key = {};
      const collection = new Class();
      let calls = 0;
      const remove = instrument(Class, [
        { advice: { before: (method, args, target) => void (target === collection && calls++) } },
      ]);
      try {
        collection.delete(key);
        collection.has(key);
      } finally {
        remove();
      }
      assert.is(calls, 2);
    }
  });

  test('a built-in that the library uses itself can be advised and restored', () => {
    const { get } = Map.prototype;
    const map = new Map([['key', 'value']]);
    const keys = [];
    const before = (method, args, target) => void (target === map && keys.push(args[0]));
    const remove = instrument(Map, [advisorFor(Map, 'get', { before })]);
    const value = map.get('key');
    remove();
    assert.equal([value, keys], ['value', ['key']]);
    assert.is(Map.prototype.get, get);
  });
});

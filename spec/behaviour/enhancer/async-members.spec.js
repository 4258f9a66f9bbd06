import { Enhancer, Factory, MethodProxy } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { passThrough } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

const makeClass = () =>
  class Users {
    #name = 'ann';
    me() {}
    async find(id) {
      return `${this.#name} ${id}`;
    }
    get size() {
      return 1;
    }
    set size(value) {}
    async save() {}
    list() {}
  };

onBothBackends('async members of an enhanced class', (test) => {
  test('have a stub and a line of the table, whose proxy the interceptor gets', async () => {
    const Users = makeClass();
    const enhancer = new Enhancer(Users, (obj, method, args, proxy) => proxy);
    const users = enhancer.create();
    const proxy = users.find();
    assert.is(MethodProxy.find(users.constructor, 'find'), proxy);
    assert.match(enhancer.toSource(), `${proxy.superName}(...args) {\n    return super.find(...args);`);
    assert.match(enhancer.toSource(), `const ${proxy.superName}$Proxy = `);
    const { invoke, invokeSuper } = proxy;
    const results = [users[proxy.superName](1), invokeSuper(users, [2]), invoke(new Users(), [3])];
    assert.equal(await Promise.all(results), ['ann 1', 'ann 2', 'ann 3']);
  });

  test('keep their places among the keys of the prototype', () => {
    const { prototype } = new Enhancer(makeClass(), passThrough).createClass();
    const names = Object.getOwnPropertyNames(prototype).filter((name) => !name.startsWith('CGLIB$'));
    assert.equal(names, ['constructor', 'me', 'find', 'size', 'save', 'list']);
    const { get, set } = Object.getOwnPropertyDescriptor(prototype, 'size');
    assert.equal([typeof get, typeof set], ['function', 'function']);
  });

  test('follow a new callback and a later replacement of the original', async () => {
    const Users = makeClass();
    const users = Enhancer.create(Users, passThrough);
    Users.prototype.find = async () => 'replaced';
    assert.is(await users.find(), 'replaced');
    Factory.of(users).setCallback(0, () => 'new');
    assert.is(users.find(), 'new');
  });
});

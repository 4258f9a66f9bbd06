import {
  Enhancer,
  NoOp,
  defineInterface,
  getInvocationHandler,
  getProxyClass,
  isProxyClass,
  newProxyInstance,
} from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Echo } from '../../../fixtures/classes/basics.js';
import { labelOf, recorder } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const Mapper = defineInterface('Mapper', { find: 'method', size: 'getter', limit: 'property' });
const Closeable = defineInterface('Closeable', { close: 'method' });
const nothing = () => {};

onBothBackends('interface proxies', (test, { backend, defined, newLoader }) => {
  test('every member goes to the handler, a function or { invoke }', () => {
    for (const wrap of [(invoke) => invoke, (invoke) => ({ invoke })]) {
      const calls = [];
      const handler = wrap((proxy, method, args) => calls.push([proxy === mapper, labelOf(method), args]));
      const mapper = newProxyInstance([Mapper, Closeable], handler);
      mapper.limit = 9;
      assert.equal([mapper.find(1, undefined), mapper.size, mapper.close()], [2, 3, 4]);
      assert.equal(calls, [
        [true, 'set limit', [9]],
        [true, 'find', [1, undefined]],
        [true, 'get size', []],
        [true, 'close', []],
      ]);
      assert.is(getInvocationHandler(mapper), handler);
      assert.ok(mapper instanceof Mapper && mapper instanceof Closeable);
      assert.is(Enhancer.getBackend(mapper), backend);
    }
  });

  test('undeclared members never reach the handler', async () => {
    const mapper = newProxyInstance([Mapper], () => assert.unreachable('the handler ran'));
    assert.is(await mapper, mapper);
    assert.equal(
      [mapper.toJSON, mapper.onModuleInit, JSON.stringify(mapper), String(mapper)],
      [undefined, undefined, '{}', '[object Object]'],
    );
    assert.is(Reflect.set(mapper, 'size', 1), false);
  });

  test('a class serves as an interface, and its constructor never runs', () => {
    class Dangerous extends Account {
      constructor() {
        throw new Error('constructed');
      }
    }
    const target = new Account(5);
    const methods = [];
    const account = newProxyInstance([Closeable, Dangerous, Echo], (proxy, method, args) => {
      methods.push(method);
      return method.invoke(method.name === 'echo' ? new Echo() : target, args);
    });
    assert.equal([account.deposit(1), account.balance, account.echo(2)], [6, 6, [2]]);
    assert.ok(account instanceof Dangerous && account instanceof Closeable);
    assert.equal(
      methods.map((method) => [method.isAbstract, method.length]),
      [
        [true, 1],
        [true, 0],
        [true, 0],
      ],
    );
  });

  test('a member that several interfaces declare belongs to the first', () => {
    const Other = defineInterface('Other', { find: 'method', size: 'setter' });
    const owners = [];
    const proxy = newProxyInstance([Other, Mapper], (_, method) => owners.push(method.declaringClass));
    proxy.find();
    proxy.size = proxy.size + 1;
    assert.equal(owners, [Other, Mapper, Other]);
  });

  test('the class is cached by the ordered list, in each loader', () => {
    const First = getProxyClass([Mapper, Closeable]);
    assert.is(newProxyInstance([Mapper, Closeable], nothing).constructor, First);
    assert.equal(
      [First.name, getProxyClass([Closeable, Mapper]).name, getProxyClass([]).name],
      ['$Proxy0', '$Proxy1', '$Proxy2'],
    );
    assert.equal(
      defined.map(({ name }) => name),
      ['$Proxy0', '$Proxy1', '$Proxy2'],
    );
    assert.is.not(newProxyInstance([Mapper, Closeable], nothing, newLoader()).constructor, First);
  });

  test('the constructor takes the handler, also from a subclass', () => {
    const Generated = getProxyClass([Closeable]);
    const handler = () => 'from the subclass';
    class Mine extends Generated {
      constructor() {
        super(handler);
      }
    }
    const proxies = [new Generated(() => 1), Object.freeze(new Generated({ invoke: () => 2 })), new Mine()];
    assert.equal(
      proxies.map((proxy) => proxy.close()),
      [1, 2, 'from the subclass'],
    );
    assert.is(getInvocationHandler(proxies[2]), handler);
    assert.is(isProxyClass(Generated), true);
    for (const value of [Mine, proxies[0], Closeable, new Enhancer(Echo, NoOp).createClass(), null]) {
      assert.is(isProxyClass(value), false);
    }
  });

  test('a proxy class can be enhanced', () => {
    const seen = recorder();
    const handler = () => 'handled';
    const proxy = Enhancer.create(getProxyClass([Closeable]), seen, handler);
    assert.equal([proxy.close(), seen.calls, proxy instanceof Closeable], ['handled', ['close'], true]);
    assert.is(getInvocationHandler(proxy), handler);
  });

  test('a detached method has no handler to ask', () => {
    const { close } = newProxyInstance([Closeable], nothing);
    throwsCode(close, 'ABSTRACT_METHOD', 'Closeable.close');
  });

  test('bad input is refused before a class is defined', () => {
    for (const handler of [undefined, null, {}, { intercept() {} }, NoOp, class {}]) {
      throwsCode(() => newProxyInstance([Mapper], handler), 'INVALID_CALLBACK', 'handler');
    }
    const Clashing = defineInterface('Clashing', { size: 'method' });
    for (const list of [Mapper, undefined, [Mapper, Mapper], [null], [nothing], [Mapper, Clashing]]) {
      throwsCode(() => newProxyInstance(list, nothing), 'INVALID_INTERFACE');
    }
    throwsCode(() => getProxyClass([Mapper], {}), 'INVALID_ARGUMENT', 'ClassLoader');
    assert.is(defined.length, 0);
    const Generated = getProxyClass([Mapper]);
    throwsCode(() => new Generated(), 'INVALID_CALLBACK');
    for (const value of [
      {},
      null,
      Generated,
      Object.create(Generated.prototype),
      Enhancer.create(Echo, { invoke() {} }),
    ]) {
      throwsCode(() => getInvocationHandler(value), 'NOT_A_PROXY');
    }
  });
});

import { Enhancer, named } from 'cglib-ts';
import { ProxyFactory } from 'cglib-ts/aop';
import { addWovenAdvisors, unmatchedAdvisors } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';
import { runWoven, traced, tracer, withAdvisors } from '../../support/weaving.js';

const load = (name = 'Shop') =>
  runWoven(`return class ${name} {
    get #rate() { return 2 }
    #price(count) { return count * this.#rate }
    buy(count) { return this.#price(count) }
    onClick = () => this.buy(1);
    static open() { return new this() }
    static visit = () => this.open().onClick();
  }`);
const ALL = ['Shop.visit', 'Shop.open', 'Shop.onClick', 'Shop.buy', 'Shop.#price', 'get Shop.#rate'];

onBothBackends('woven advisors', (test) => {
  test('reach a class that loads after them', async () => {
    assert.equal(await traced(() => load().visit()), { result: 2, seen: ALL });
  });

  test('reach a class that loaded before them, static fields included', async () => {
    const Shop = load();
    assert.equal(await traced(() => Shop.visit()), { result: 2, seen: ALL });
  });

  test('reach an older instance, except for its fields', async () => {
    const shop = load().open();
    assert.equal((await traced(() => shop.onClick())).seen, ALL.slice(3));
  });

  test('leave a static field that the program has replaced', async () => {
    const Shop = load();
    Shop.visit = () => 'replaced';
    assert.equal(await traced(() => Shop.visit()), { result: 'replaced', seen: [] });
  });

  test('can be removed, twice, and added again', async () => {
    const { seen, advisor } = tracer();
    const remove = addWovenAdvisors([advisor]);
    const Shop = load();
    const shop = new Shop();
    remove();
    assert.equal([Shop.visit(), shop.onClick(), seen], [2, 2, []]);
    await withAdvisors([advisor], () => {
      remove();
      Shop.visit();
      shop.onClick();
    });
    assert.equal(seen, [...ALL, ...ALL.slice(2)]);
  });

  test('leave the members that they do not match untouched', async () => {
    const Shop = load();
    const before = [Shop.open, Shop.visit];
    await traced(() => assert.equal([Shop.open === before[0], Shop.visit === before[1]], [true, true]), named('buy'));
  });

  test('go by order, then by when they were added', async () => {
    const log = [];
    const noting = (name, order) => ({ pointcut: named('#price'), order, advice: { before: () => log.push(name) } });
    await withAdvisors([noting('b'), noting('d', 1)], () => withAdvisors([noting('c'), noting('a', -1)], load().visit));
    assert.equal(log, ['a', 'b', 'c', 'd']);
  });

  for (const [pointcut, expected] of [
    ['execution(Shop.#*(..))', ['Shop.#price']],
    ['execution(Sh*.o*(..))', ['Shop.open', 'Shop.onClick']],
    ['get(Shop.#rate)', ['get Shop.#rate']],
    ['within(Shop) && !execution(*.buy(..))', ['Shop.visit', 'Shop.open', 'Shop.onClick', 'Shop.#price']],
    ['within(Other)', []],
  ]) {
    test(`take ${pointcut}`, async () => assert.equal((await traced(() => load().visit(), pointcut)).seen, expected));
  }

  test('cover no accessors by default', async () => {
    const { seen, advisor } = tracer();
    await withAdvisors([{ advice: advisor.advice }], () => load().visit());
    assert.equal(seen, ALL.slice(0, -1));
  });

  test('are told of the member and its receiver', async () => {
    const calls = [];
    const before = ({ name, kind, length, isAsync, isGenerator }, args, target) =>
      calls.push([name, kind, length, isAsync, isGenerator, args, target.name]);
    const source = `class A { name = 'a'; async *#m(x, y) {} f = async (x) => this.#m(x); static s() {} }
      class B extends A {} B.s(); const { f } = new A(); f(1);`;
    await withAdvisors([{ advice: { before } }], () => runWoven(source));
    assert.equal(calls, [
      ['s', 'method', 0, false, false, [], 'B'],
      ['f', 'field', 1, true, false, [1], 'a'],
      ['#m', 'method', 2, true, true, [1], 'a'],
    ]);
  });

  test('keep a patch that was made before them, and skip a member that was deleted', async () => {
    const Shop = load();
    addWovenAdvisors([])();
    Shop.prototype.buy = () => 'patched';
    delete Shop.open;
    assert.equal(await traced(() => [new Shop().buy(), Shop.open]), {
      result: ['patched', undefined],
      seen: ['Shop.buy'],
    });
  });

  test('reach only the private members and new fields of a class that was frozen before them', async () => {
    const Shop = Object.freeze(load());
    Object.freeze(Shop.prototype);
    assert.equal(await traced(() => Shop.visit()), {
      result: 2,
      seen: ['Shop.onClick', 'Shop.#price', 'get Shop.#rate'],
    });
    // Until it is collected, the frozen class would have later tests' advisors refused.
    globalThis['cglib-ts/weaver@1'].classes = [];
  });

  test('work beneath an Enhancer and a ProxyFactory', async () => {
    const Shop = load();
    const doubled = Enhancer.create(Shop, (obj, _method, args, proxy) => proxy.invokeSuper(obj, args) * 2);
    const proxy = new ProxyFactory(doubled).addAdvice({ invoke: (call) => call.proceed() + 1 }).getProxy();
    assert.equal(await traced(() => proxy.buy(1)), { result: 5, seen: ALL.slice(3) });
  });

  test('are listed until they match', async () => {
    const [typo, method, field] = ['Late.bye', 'Late.buy', 'Late.onClick'].map(
      (name) => tracer(`execution(${name}(..))`).advisor,
    );
    const unmatched = () => unmatchedAdvisors().map(({ pointcut }) => pointcut);
    await withAdvisors([typo, method, field], () => {
      const Late = load('Late');
      assert.equal(unmatched(), [typo.pointcut, field.pointcut]);
      new Late();
      assert.equal(unmatched(), [typo.pointcut]);
      assert.is(unmatchedAdvisors()[0], typo);
    });
    assert.equal(unmatchedAdvisors(), []);
  });

  test('are refused as a whole if one is bad', () => {
    const Shop = load();
    const { seen, advisor } = tracer();
    const failure = new Error('from the pointcut');
    const throwing = (method) => {
      if (method.name === 'visit') throw failure;
      return false;
    };
    throwsCode(() => addWovenAdvisors(advisor), 'INVALID_ADVICE');
    throwsCode(() => addWovenAdvisors([advisor, { advice: {} }]), 'INVALID_ADVICE');
    throwsCode(() => addWovenAdvisors([advisor, tracer('execution(').advisor]), 'INVALID_POINTCUT');
    assert.is(
      thrownBy(() => addWovenAdvisors([advisor, tracer(throwing).advisor])),
      failure,
    );
    assert.equal([Shop.visit(), load().visit(), seen], [2, 2, []]);
  });
});

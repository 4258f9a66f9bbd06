import { defineInterface } from 'cglib-ts';
import {
  ProxyFactory,
  advise,
  annotatedWith,
  autoProxy,
  createAnnotation,
  getAnnotation,
  getTarget,
  hotSwappableTarget,
  lazyTarget,
} from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging, throwing } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const advice = { before() {} };
const Marked = createAnnotation('Marked');
const sourced = (source) => new ProxyFactory().setTargetSource(source);

onBothBackends('bad input to AOP', (test) => {
  test('an advisor is refused at once, wherever it is given', () => {
    const refusals = {
      INVALID_ADVICE: [
        null,
        'text',
        advice,
        ...[null, {}, () => {}, Account, { befor() {} }, { before: 1 }, { after: null }].map((bad) => ({
          advice: bad,
        })),
        ...[null, 'Error', () => {}, new Error('no')].map((errorType) => ({
          advice: { afterThrowing() {}, errorType },
        })),
        { advice: { ...advice, errorType: Error } },
        ...['1', NaN, null].map((order) => ({ advice, order })),
        ...[true, null, async () => false].map((when) => ({ advice, when })),
      ],
      INVALID_POINTCUT: [null, 1, /find/, '', 'find*', Account, Marked, async () => false, function* () {}].map(
        (pointcut) => ({ advice, pointcut }),
      ),
    };
    const factory = new ProxyFactory(new Account());
    for (const [code, advisors] of Object.entries(refusals)) {
      for (const advisor of advisors) {
        throwsCode(() => factory.addAdvisor(advisor), code);
        throwsCode(() => advise(Account, [advisor]), code);
        throwsCode(() => autoProxy([advisor]), code);
      }
    }
    assert.is(factory.addAdvice(tagging('a')).getProxy().deposit(1), 'a(1)');
    throwsCode(() => factory.addAdvisor({ advice, pointcut: Marked }), 'INVALID_POINTCUT', 'annotatedWith(Marked)');
  });

  test('a pointcut that addAdvice would ignore', () => {
    const factory = new ProxyFactory(new Account());
    for (const given of [
      { pointcut: 'within(A)', ...advice },
      { pointcut: 'within(A)', advice },
    ]) {
      throwsCode(() => factory.addAdvice(given), 'INVALID_ADVICE', 'addAdvisor(');
    }
    throwsCode(() => factory.addAdvice(null), 'INVALID_ADVICE');
  });

  test('a list of advisors that is none', () => {
    for (const list of [undefined, { advice }, new Array(1)]) {
      throwsCode(() => advise(Account, list), 'INVALID_ADVICE');
      throwsCode(() => autoProxy(list), 'INVALID_ADVICE');
    }
  });

  test('a target that is none', () => {
    const source = hotSwappableTarget(new Account());
    for (const target of [undefined, null, 1, 'text', Account, () => {}]) {
      throwsCode(() => new ProxyFactory(target), 'INVALID_TARGET');
      throwsCode(() => hotSwappableTarget(target), 'INVALID_TARGET');
      throwsCode(() => source.swap(target), 'INVALID_TARGET');
      throwsCode(
        () =>
          sourced(lazyTarget(Account, () => target))
            .getProxy()
            .deposit(1),
        'INVALID_TARGET',
        'Account',
      );
    }
    assert.instance(source.getTarget(), Account);
    throwsCode(() => new ProxyFactory().getProxy(), 'INVALID_TARGET', 'nothing to proxy');
    throwsCode(() => new ProxyFactory(source), 'INVALID_TARGET', 'setTargetSource()');
  });

  test('a target source that is none', () => {
    const good = { targetClass: Account, getTarget: () => new Account() };
    for (const change of [{ getTarget: 1 }, { releaseTarget: 1 }, { fields: 'owner' }, { fields: [1] }]) {
      throwsCode(() => sourced({ ...good, ...change }), 'INVALID_TARGET');
    }
    throwsCode(() => sourced(null), 'INVALID_TARGET');
    throwsCode(() => sourced(new Account()), 'NOT_A_CLASS', 'targetClass');
    throwsCode(() => lazyTarget(good.getTarget), 'NOT_A_CLASS');
    throwsCode(() => lazyTarget(Account), 'INVALID_ARGUMENT', 'Account');
    throwsCode(() => lazyTarget(Account, good.getTarget, 'owner'), 'INVALID_TARGET');
  });

  test('a load function that is async, or uses its own proxy', () => {
    throwsCode(
      () =>
        sourced(lazyTarget(Account, async () => new Account()))
          .getProxy()
          .deposit(1),
      'INVALID_TARGET',
      'promise',
    );
    const proxy = sourced(lazyTarget(Account, () => proxy.itself())).getProxy();
    throwsCode(() => proxy.deposit(1), 'INVALID_TARGET', 'its own load function');
  });

  test('a bad interface is refused at once, and leaves the factory usable', () => {
    const AsMethod = defineInterface('AsMethod', { deposit: 'method' });
    const AsGetter = defineInterface('AsGetter', { deposit: 'getter' });
    const factory = new ProxyFactory(new Account()).addInterface(AsMethod).addIntroduction(Runner, new Runner());
    for (const type of [undefined, {}, AsMethod, AsGetter])
      throwsCode(() => factory.addInterface(type), 'INVALID_INTERFACE');
    for (const type of [undefined, Runner, AsGetter])
      throwsCode(() => factory.addIntroduction(type, {}), 'INVALID_INTERFACE');
    throwsCode(() => factory.addIntroduction(Map, null), 'INVALID_TARGET', 'Map');
    assert.is(factory.getProxy().deposit(1), 1);
    throwsCode(
      () => new ProxyFactory(new Account()).addIntroduction(AsGetter, {}).getProxy(),
      'INVALID_INTERFACE',
      'Account.deposit',
    );
  });

  test('other arguments', () => {
    const factory = new ProxyFactory(new Account());
    throwsCode(() => factory.setFrozen(), 'INVALID_ARGUMENT', 'setFrozen');
    throwsCode(() => factory.setExposeProxy('yes'), 'INVALID_ARGUMENT', 'setExposeProxy');
    for (const use of [
      () => factory.getProxy({}),
      () => advise(Account, [], {}),
      () => autoProxy([], { loader: {} }),
    ]) {
      throwsCode(use, 'INVALID_ARGUMENT', 'ClassLoader');
    }
    throwsCode(() => advise(new Account(), []), 'NOT_A_CLASS');
    for (const args of [null, 1, 'text', { length: 0 }]) {
      throwsCode(
        () => proxyOf(new Account(), { invoke: (call) => call.proceed(args) }).deposit(1),
        'INVALID_ARGUMENT',
        'array',
      );
    }
  });

  test('getTarget where there is none to give', () => {
    throwsCode(() => getTarget(null), 'NOT_A_PROXY');
    throwsCode(() => getTarget(new ProxyFactory().addInterface(Account).getProxy()), 'INVALID_TARGET', 'no target');
    const pool = { targetClass: Account, getTarget: throwing(new Error('borrowed')), releaseTarget() {} };
    throwsCode(() => getTarget(sourced(pool).getProxy()), 'INVALID_TARGET', 'Account', 'borrows');
  });

  test("an interface proxy's class cannot be constructed", () => {
    const proxy = new ProxyFactory().addInterface(Account).getProxy();
    throwsCode(() => new proxy.constructor(), 'NOT_A_CLASS', 'getProxy()');
  });

  test('annotations', () => {
    class Subject {}
    for (const misuse of [
      () => createAnnotation(''),
      () => createAnnotation(),
      () => annotatedWith('Marked'),
      () => annotatedWith(Marked()),
      () => getAnnotation(Subject, () => {}),
      () => getAnnotation(new Subject(), Marked),
      () => Marked()(null),
      () => Marked()(undefined, { kind: 'field', name: 'a' }),
    ]) {
      throwsCode(misuse, 'INVALID_ARGUMENT');
    }
    throwsCode(() => Marked(Subject.prototype, 'run', {}), 'INVALID_ARGUMENT', '@Marked()');
    throwsCode(() => Marked()(Subject, undefined, 0), 'INVALID_ARGUMENT', 'parameter');
    assert.is(getAnnotation(Subject, Marked), undefined);
  });
});

onBothBackends('unknown keys', (test) => {
  const advice = { before() {} };
  class Orders {
    place() {}
  }

  test('in an advisor are refused, with the nearest known one', () => {
    const wrong = {
      pointcat: 'pointcut',
      matcher: 'pointcut',
      ordr: 'order',
      wehn: 'when',
      selectPointcut: 'pointcut',
    };
    for (const [key, meant] of Object.entries(wrong))
      throwsCode(() => advise(Orders, [{ advice, [key]: () => true }]), 'INVALID_ADVICE', `"${key}"`, `"${meant}"`);
  });

  test('in advice are refused only where they look like a slip', () => {
    for (const [key, meant] of Object.entries({ afetr: 'after', invok: 'invoke', afterRetruning: 'afterReturning' }))
      throwsCode(() => advise(Orders, [{ advice: { ...advice, [key]() {} } }]), 'INVALID_ADVICE', `"${meant}"`);
    throwsCode(
      () => advise(Orders, [{ advice: { ...advice, pointcut: 'target(Orders)' } }]),
      'INVALID_ADVICE',
      'beside',
    );
  });

  test('may be the state of advice, or of an advisor that is an instance of a class', () => {
    class Counting {
      count = 0;
      advice = { invoked: 0, order: {}, revoke() {}, before: () => void this.count++ };
    }
    const counting = new Counting();
    new (advise(Orders, [counting]))().place();
    assert.is(counting.count, 1);
  });
});

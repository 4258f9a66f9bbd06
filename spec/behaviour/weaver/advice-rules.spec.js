// Each rule is checked against a ProxyFactory and against every kind of woven member.
import { named } from 'cglib-ts';
import { ProxyFactory } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf, thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';
import { runScript, runWoven, withAdvisors } from '../../support/weaving.js';

const MEMBERS = {
  method: 'class A { ASYNC work(x) { return body(x) } } return (x) => new A().work(x)',
  'static method': 'class A { static ASYNC work(x) { return body(x) } } return (x) => A.work(x)',
  'private method': 'class A { ASYNC #work(x) { return body(x) } static it = new A().#work } return A.it',
  field: 'class A { work = ASYNC (x) => body(x) } return new A().work',
};

const SUBJECTS = {
  ProxyFactory(advisors, body, prefix, use) {
    const factory = new ProxyFactory(
      runScript(`return new (class { ${prefix} work(x) { return body(x) } })()`, { body }),
    );
    for (const advisor of advisors) factory.addAdvisor(advisor);
    return use((x) => factory.getProxy().work(x));
  },
};
for (const [kind, source] of Object.entries(MEMBERS)) {
  SUBJECTS[`a woven ${kind}`] = (advisors, body, prefix, use) =>
    withAdvisors(advisors, () => use(runWoven(source.replace('ASYNC', prefix), { body })));
}

const on = (advice, rest) => ({ pointcut: named('*work'), advice, ...rest });

for (const [title, advised] of Object.entries(SUBJECTS)) {
  onBothBackends(`advice on ${title}`, (test) => {
    let log;
    const failure = new RangeError('failed');
    const everyKind = () => [
      on({ before: () => void log.push('before') }),
      on({ after: () => void log.push('after') }),
      on({ afterReturning: (value) => void log.push(value) }),
      on({ afterThrowing: () => void log.push('wrong type'), errorType: TypeError }),
      on({ afterThrowing: (error) => void log.push(error.message) }),
    ];
    test.before.each(() => void (log = []));

    test('runs in order, and lets the same error through', () =>
      advised(
        everyKind(),
        (action) => action(),
        '',
        (work) => {
          assert.is(
            work(() => 1),
            1,
          );
          assert.is(
            thrownBy(() =>
              work(() => {
                throw failure;
              }),
            ),
            failure,
          );
          assert.equal(log, ['before', 1, 'after', 'before', 'failed', 'after']);
        },
      ));

    test('waits for a promise, from a member that is not async too', () =>
      advised(
        everyKind(),
        (promise) => promise,
        '',
        async (work) => {
          const pending = work(Promise.resolve(1));
          assert.equal(log, ['before']);
          assert.is(await pending, 1);
          assert.is(await rejectionOf(work(Promise.reject(failure))), failure);
          assert.equal(log, ['before', 1, 'after', 'before', 'failed', 'after']);
        },
      ));

    test('never starts a thenable', () =>
      advised(
        everyKind(),
        (x) => x,
        '',
        (work) => {
          const query = { then: () => log.push('started') };
          assert.is(work(query), query);
          assert.equal(log, ['before', query, 'after']);
        },
      ));

    test('awaits an async before only on an async member', async () => {
      const before = async () => void log.push(await 'before');
      await advised(
        [on({ before })],
        (x) => log.push(x),
        'async',
        (work) => work('body'),
      );
      assert.equal(log, ['before', 'body']);
      await advised([on({ before })], assert.unreachable, '', (work) => throwsCode(work, 'ASYNC_ADVICE'));
    });

    test('can proceed twice with other arguments, where when() agrees', () => {
      const twice = on({ invoke: (call) => call.proceed([1]) + call.proceed([2]) }, { when: ([x]) => x === 0 });
      return advised(
        [twice],
        (x) => x * 10,
        '',
        (work) => assert.equal([work(0), work(5)], [30, 50]),
      );
    });
  });
}

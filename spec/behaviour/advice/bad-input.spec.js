import * as advice from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { fakeDatabase, marked } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const { CacheEvict, Cacheable, Order, Resilient, Transactional } = advice;
const { cached, logged, resilient, secured, timed, traced, transactional } = advice;

const tracer = { startActiveSpan() {} };
const driver = { connection: {}, begin() {} };
const policy = { execute() {} };

/** From the outside in. */
const MAKERS = {
  traced: (options) => traced({ tracer, ...options }),
  logged,
  timed,
  secured: (options) => secured(Boolean, options),
  cached,
  resilient,
  transactional: (options) => transactional({ ...driver, ...options }),
};

const markOn = (name, decorator) => () =>
  marked(
    class {
      async method() {}
      async *pages() {}
      get total() {
        return 0;
      }
    },
    { [name]: decorator },
  );

describe('every ready-made advisor', (test) => {
  test('has a name and an order, which an option can change', () => {
    const advisors = Object.values(MAKERS).map((make) => make());
    assert.equal(
      advisors.map(({ name, order }) => [name, order]),
      Object.entries(Order),
    );
    assert.equal(
      advisors.toSorted((a, b) => a.order - b.order).map(({ name }) => name),
      Object.keys(MAKERS),
    );
    for (const make of Object.values(MAKERS)) assert.is(make({ order: 0 }).order, 0);
  });

  test('can be copied with its own members, while a misspelt key in the copy is refused', () => {
    for (const make of Object.values(MAKERS)) {
      const copy = { ...make(), when: () => true };
      advise(class {}, [copy, { ...copy, advice: { before() {} } }]);
      throwsCode(() => advise(class {}, [{ ...make(), wehn: () => true }]), 'INVALID_ADVICE', '"when"');
      throwsCode(() => advise(class {}, [{ ...make(), pointcat: () => true }]), 'INVALID_ADVICE', '"pointcut"');
      throwsCode(() => advise(class {}, [{ ...make(), priority: 1 }]), 'INVALID_ADVICE', '"priority"');
    }
  });

  test('refuses an unknown option and a wrong order', () => {
    for (const [name, make] of Object.entries(MAKERS)) {
      throwsCode(() => make({ ordr: 1 }), 'INVALID_ARGUMENT', `${name}() has no option "ordr"`);
      throwsCode(() => make({ order: '1' }), 'INVALID_ARGUMENT', `The order of ${name}()`);
      const takesPointcut = ['traced', 'logged', 'timed'].includes(name);
      throwsCode(() => make({ pointcut: 1 }), takesPointcut ? 'INVALID_POINTCUT' : 'INVALID_ARGUMENT', 'pointcut');
    }
  });

  test('refuses wrong options when it is made', () => {
    const { tx } = fakeDatabase();
    const cases = [
      [() => traced(), 'The options of traced()'],
      [() => traced({ tracer: {} }), 'tracer'],
      [() => traced({ tracer, meter: tracer }), 'meter'],
      [() => logged({ log: console }), 'log'],
      [() => logged({ redact: 'password' }), 'redact'],
      [() => logged({ redact: [/password/] }), 'redact'],
      [() => secured({}), 'first argument'],
      [() => cached({ store: new Map() }), 'store'],
      [() => cached({ max: 0 }), 'max'],
      [() => cached({ max: Infinity }), 'max'],
      [() => cached({ max: 1, store: Map }), 'does not apply'],
      [() => transactional({ begin() {} }), 'connection'],
      [() => transactional({ connection: {} }), 'begin'],
      [() => transactional({ ...driver, savepoint: true }), 'savepoint'],
      [() => transactional({ ...driver, database: '' }), 'database'],
      [() => tx.afterCommit(Promise.resolve()), 'afterCommit'],
      [() => tx.run(Promise.resolve()), 'first argument'],
      [() => tx.run(Number, { propagation: 'REQUIRED' }), "'required'"],
      [() => tx.run(Number, { database: 'a' }), 'no option "database"'],
    ];
    for (const [action, mention] of cases) throwsCode(action, 'INVALID_ARGUMENT', mention);
  });
});

describe('the annotations of the ready-made advisors', (test) => {
  test('refuse a wrong value when the member is marked', () => {
    const cases = [
      [Transactional('nested'), 'must be an object'],
      [Transactional({ propagation: 'new' }), "'requiresNew'"],
      [Transactional({ propogation: 'nested' }), 'no option "propogation"'],
      [Transactional({ database: 1 }), 'database'],
      [Resilient(), 'execute'],
      [Resilient(Number), 'execute'],
      [Cacheable({ ttl: 0 }), 'ttl'],
      [Cacheable({ ttl: '1m' }), 'ttl'],
      [Cacheable({ name: '' }), 'name'],
      [Cacheable({ key: 'id' }), 'key'],
      [CacheEvict(), 'name'],
      [CacheEvict({ name: 'a', all: true }), 'no option "all"'],
    ];
    for (const [decorator, mention] of cases) throwsCode(markOn('method', decorator), 'INVALID_ARGUMENT', mention);
  });

  test('refuse a generator and an accessor, and those of the cache a class', () => {
    const ofCache = [Cacheable(), CacheEvict({ name: 'a' })];
    for (const decorator of [Transactional(), Resilient(policy), ...ofCache]) {
      throwsCode(markOn('pages', decorator), 'INVALID_ARGUMENT', 'generator pages');
      throwsCode(markOn('total', decorator), 'INVALID_ARGUMENT', 'total');
    }
    for (const decorator of ofCache) throwsCode(() => decorator(class {}), 'INVALID_ARGUMENT', 'cannot mark a class');
  });
});

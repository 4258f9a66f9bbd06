import { setImmediate as nextTurn } from 'node:timers/promises';
import { Transactional, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { assertCglibError, rejectionOf, rejectsCode, throwsCode } from '../../support/errors.js';
import { unhandledDuring } from '../../support/node-ways.js';
import {
  advisedFunction,
  deferred,
  fail,
  fakeDatabase,
  lazy,
  marked,
  warningsDuring,
} from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const NESTED = { propagation: 'nested' };
const REQUIRES_NEW = { propagation: 'requiresNew' };
const ignore = () => {};

describe('the propagation of transactional', (test) => {
  // Where the call runs: outside a transaction, and inside one.
  const EXPECTED = {
    required: ['own', 'joined'],
    requiresNew: ['own', 'own'],
    nested: ['own', 'savepoint'],
    mandatory: ['WRONG_PROPAGATION', 'joined'],
    supports: ['none', 'joined'],
    notSupported: ['none', 'none'],
    never: ['none', 'WRONG_PROPAGATION'],
  };

  for (const [propagation, expected] of Object.entries(EXPECTED)) {
    test(`'${propagation}' runs ${expected.join(', or in a transaction ')}`, async () => {
      const { tx, connection, events } = fakeDatabase();
      const work = advisedFunction([tx], Transactional({ propagation }), async () => (await nextTurn(), tx.current()));
      const placeFrom = (outer) =>
        work().then(
          (client) => {
            if (client === connection) return 'none';
            return client !== outer ? 'own' : events.includes('release') ? 'savepoint' : 'joined';
          },
          (error) => error.code,
        );
      assert.equal([await placeFrom(), await tx.run(() => placeFrom(tx.current()))], expected);
      assert.is(events.at(-1), 'commit');
    });
  }

  test('gives the options to begin, and the result to the caller', async () => {
    const { tx, events } = fakeDatabase();
    assert.is(await advisedFunction([tx], Transactional({ options: 'serializable' }), (n) => n + 1)(1), 2);
    assert.is(await tx.run(() => 3, { options: 'read only' }), 3);
    assert.equal(events, ['begin serializable', 'commit', 'begin read only', 'commit']);
  });

  test('keeps overlapping calls apart', async () => {
    const { tx, rows, write } = fakeDatabase();
    const save = (row) => tx.run(async () => (write(row), await nextTurn(), row === 'b' ? fail() : write(row)));
    await Promise.allSettled(['a', 'b', 'c'].map(save));
    assert.equal(rows, ['a', 'a', 'c', 'c']);
  });

  test('keeps databases apart, and serves a method that is marked for both', async () => {
    const [main, audit] = [fakeDatabase(), fakeDatabase({ database: 'audit' })];
    const advisors = [main.tx, audit.tx];
    const body = () => (main.write('m'), audit.write('a'), fail());
    await rejectionOf(advisedFunction(advisors, Transactional({ database: 'audit' }), body)());
    assert.equal([main.rows, audit.rows], [['m'], []]);
    await rejectionOf(advisedFunction(advisors, [Transactional(), Transactional({ database: 'audit' })], body)());
    assert.equal([main.rows, audit.rows], [['m'], []]);
  });
});

describe('the result of a transactional method', (test) => {
  class Queries {
    give(result) {
      return result();
    }
  }
  marked(Queries, { give: Transactional() });

  test('may be a lazy query, which runs inside the transaction and becomes a plain promise', async () => {
    const { tx, connection } = fakeDatabase();
    const queries = new (advise(Queries, [tx]))();
    const result = queries.give(() => lazy(tx.current));
    assert.is(result.constructor, Promise);
    assert.is.not(await result, connection);
    assert.ok(await tx.run(async () => (await queries.give(() => lazy(tx.current))) === tx.current()));
  });

  test('may not be a plain value, which rolls back', async () => {
    const { tx, rows, write } = fakeDatabase();
    const queries = new (advise(Queries, [tx]))();
    await rejectsCode(
      queries.give(() => write('a')),
      'INVALID_ADVICE',
      'Queries.give',
      'must give a promise',
    );
    assert.is((await rejectionOf(queries.give(() => (write('b'), fail('at once'))))).message, 'at once');
    assert.equal(rows, []);
  });
});

describe('work that outlives its transaction', (test) => {
  test('cannot write after a rollback, nor join', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    const gate = deferred();
    const late = [];
    const after = (work) => late[late.push(gate.promise.then(work)) - 1];
    await rejectionOf(
      tx.run(() =>
        Promise.all([
          after(() => write('sibling')),
          ...['required', 'nested', 'supports', 'mandatory'].map((propagation) =>
            after(() => tx.run(() => write(propagation), { propagation })),
          ),
          Promise.reject(new Error('first')),
        ]),
      ),
    );
    gate.resolve();
    for (const promise of late) await rejectsCode(promise, 'TRANSACTION_ENDED');
    assert.equal([rows, events], [[], ['begin', 'rollback']]);
  });

  test('may still run apart from it after a rollback', async () => {
    const { tx, rows, write } = fakeDatabase();
    const propagations = ['requiresNew', 'notSupported', 'never'];
    let late;
    await rejectionOf(
      tx.run(() => {
        late = propagations.map((propagation) =>
          nextTurn().then(() => tx.run(() => write(propagation), { propagation })),
        );
        fail();
      }),
    );
    await Promise.all(late);
    assert.equal(rows.sort(), propagations.sort());
  });

  test('cannot write after a commit, but begins a new transaction', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    let late;
    await tx.run(() => {
      late = nextTurn().then(() => {
        throwsCode(tx.current, 'TRANSACTION_ENDED');
        return tx.run(() => write('late'));
      });
    });
    await late;
    assert.equal([rows, events], [['late'], ['begin', 'commit', 'begin', 'commit']]);
  });

  test('waits for a commit that is under way, and goes by how that ends', async () => {
    for (const commits of [true, false]) {
      const database = fakeDatabase();
      const { tx, rows, write } = database;
      const committing = deferred();
      database.beforeCommit = async () => (committing.resolve(), await nextTurn(), commits || fail());
      let late;
      await tx.run(() => void (late = committing.promise.then(() => tx.run(() => write('late'))))).catch(ignore);
      await (commits ? late : rejectsCode(late, 'TRANSACTION_ENDED'));
      assert.equal(rows, commits ? ['late'] : []);
    }
  });
});

describe('a joined call that fails', (test) => {
  test('makes the transaction rollback-only, although its caller catches the error', async () => {
    const { tx, rows, write } = fakeDatabase();
    let first;
    const error = await rejectionOf(
      tx.run(async () => {
        first = await rejectionOf(tx.run(() => (write('inner'), fail('first'))));
        await rejectsCode(
          tx.run(() => assert.unreachable()),
          'ROLLBACK_ONLY',
        );
        await rejectsCode(
          tx.run(() => assert.unreachable(), NESTED),
          'ROLLBACK_ONLY',
        );
        await tx.run(() => write('audit'), REQUIRES_NEW);
        write('outer');
      }),
    );
    assertCglibError(error, 'ROLLBACK_ONLY');
    assert.is(error.cause, first);
    assert.equal(rows, ['audit']);
  });

  test('spoils only the savepoint that it joined', async () => {
    const { tx, rows, write } = fakeDatabase();
    await tx.run(async () => {
      await rejectsCode(
        tx.run(() => tx.run(() => (write('inner'), fail())).catch(ignore), NESTED),
        'ROLLBACK_ONLY',
      );
      write('outer');
    });
    assert.equal(rows, ['outer']);
  });

  test('is still reported if nobody awaits it', async () => {
    const { tx } = fakeDatabase();
    for (const settings of [{}, NESTED, REQUIRES_NEW]) {
      const reasons = await unhandledDuring(() =>
        tx.run(() => (void tx.run(() => fail('ignored'), settings), nextTurn())).catch(ignore),
      );
      assert.equal(reasons.map(String), ['Error: ignored']);
    }
  });
});

describe('savepoints', (test) => {
  test('that are started side by side run in turn', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    const save = (row) => tx.run(async () => (write(row), await nextTurn(), row === 'a' && fail()), NESTED);
    await tx.run(() => Promise.allSettled(['a', 'b', 'c'].map(save)));
    assert.equal(rows, ['b', 'c']);
    assert.is(events.join(), 'begin,savepoint,rollback to,savepoint,release,savepoint,release,commit');
  });

  test("keep the parent's statements out while they are open, and nest", async () => {
    const { tx, rows, write } = fakeDatabase();
    await tx.run(async () => {
      const nested = tx.run(() => tx.run(() => write('deep'), NESTED), NESTED);
      throwsCode(tx.current, 'SAVEPOINT_OPEN');
      await nested;
      write('parent');
    });
    assert.equal(rows, ['deep', 'parent']);
  });

  test('that nobody awaits are rolled back before their transaction ends', async () => {
    for (const ending of [ignore, fail]) {
      const { tx, rows, events, write } = fakeDatabase();
      let open, queued;
      await tx
        .run(async () => {
          open = rejectionOf(tx.run(() => (write('half'), new Promise(ignore)), NESTED));
          queued = tx.run(() => write('queued'), NESTED).catch((error) => error.code);
          await nextTurn();
          ending();
        })
        .catch(ignore);
      assertCglibError(await open, 'TRANSACTION_ENDED');
      assert.is(await queued, ending === fail ? 'TRANSACTION_ENDED' : undefined);
      assert.equal(rows, ending === fail ? [] : ['queued']);
      assert.equal(events.slice(1, 4), ['savepoint', 'rollback to', ending === fail ? 'rollback' : 'commit']);
    }
  });

  test('need the savepoint option, but only inside a transaction', async () => {
    const { tx } = fakeDatabase({ savepoint: undefined });
    await tx.run(() => rejectsCode(tx.run(ignore, NESTED), 'WRONG_PROPAGATION', 'no savepoint option'), NESTED);
  });
});

describe('afterCommit', (test) => {
  test('runs once, after the outermost commit, and outside the transaction', async () => {
    const { tx, events, connection } = fakeDatabase();
    const note = (name) => tx.afterCommit(() => events.push(`${name} ${tx.current() === connection}`));
    await tx.run(async () => {
      await tx.run(() => note('joined'));
      await tx.run(() => note('released'), NESTED);
      await tx.run(() => tx.run(() => note('undone'), NESTED).then(fail), NESTED).catch(ignore);
      events.length = 0;
      await tx.run(() => note('apart'), REQUIRES_NEW);
    });
    assert.equal(events, ['begin', 'commit', 'apart true', 'commit', 'joined true', 'released true']);
  });

  test('runs at once with no transaction, and never after a rollback or a failed commit', async () => {
    const database = fakeDatabase();
    const ran = [];
    const note = (name) => database.tx.afterCommit(() => ran.push(name));
    note('at once');
    assert.equal(ran, ['at once']);
    await rejectionOf(database.tx.run(() => (note('rolled back'), nextTurn().then(() => note('late')), fail())));
    database.beforeCommit = fail;
    await rejectionOf(database.tx.run(() => note('not committed')));
    await nextTurn();
    assert.equal(ran, ['at once']);
  });

  test('is not awaited, and its errors are warnings', async () => {
    const { tx } = fakeDatabase();
    const hooks = [() => fail('thrown'), () => new Promise(ignore), async () => fail('rejected')];
    const warnings = await warningsDuring(() => tx.run(() => hooks.forEach(tx.afterCommit)));
    assert.equal(
      warnings.map(({ code, cause }) => `${code} ${cause.message}`),
      ['CGLIB_AFTER_COMMIT thrown', 'CGLIB_AFTER_COMMIT rejected'],
    );
  });
});

describe('a driver', (test) => {
  const withBegin = (begin) => transactional({ connection: {}, begin });

  test('that runs the work again gets a fresh transaction each time', async () => {
    const tx = withBegin((work) => work(1).then(() => work(2)));
    const hooks = [];
    const clients = await tx.run(() => {
      const client = tx.current();
      tx.afterCommit(() => hooks.push(client));
      return client;
    });
    assert.equal([clients, hooks], [2, [2]]);
  });

  test('cannot make a failure pass for a success', async () => {
    assert.is((await rejectionOf(withBegin((work) => work({}).catch(ignore)).run(fail))).message, 'failed');
    await rejectsCode(withBegin(ignore).run(ignore), 'INVALID_ARGUMENT', 'must call work');
    await rejectsCode(withBegin((work) => void work({})).run(nextTurn), 'INVALID_ARGUMENT', 'must call work');
    assert.is((await rejectionOf(withBegin(() => fail('no connection')).run(ignore))).message, 'no connection');
  });
});

import { setImmediate as nextTurn } from 'node:timers/promises';
import { promiseHooks } from 'node:v8';
import { Transactional, TransactionalAdvisor, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { assertCglibError, rejectionOf, rejectsCode, thrownBy, throwsCode } from '../../support/errors.js';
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

  test('runs outside it after a commit, or begins a new transaction', async () => {
    const { tx, rows, events, write, connection } = fakeDatabase();
    let late;
    await tx.run(() => {
      late = nextTurn().then(() => {
        assert.is(tx.current(), connection);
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

  test('that nobody awaits are finished before a commit, and rolled back before a rollback', async () => {
    for (const ending of [ignore, fail]) {
      const { tx, rows, events, write } = fakeDatabase();
      const gate = deferred();
      let calls;
      const outer = tx.run(async () => {
        calls = Promise.allSettled([
          tx.run(async () => (write('first'), await gate.promise, write('second')), NESTED),
          tx.run(() => write('queued'), NESTED),
        ]);
        await nextTurn();
        if (ending === ignore) setImmediate(gate.resolve);
        ending();
      });
      await outer.catch(ignore);
      const codes = (await calls).map(({ reason }) => reason?.code);
      assert.equal(codes, Array(2).fill(ending === fail ? 'TRANSACTION_ENDED' : undefined));
      assert.equal(rows, ending === fail ? [] : ['first', 'second', 'queued']);
      if (ending === fail) assert.is(events.join(), 'begin,savepoint,rollback to,rollback');
    }
  });

  test('take a number of promises that grows in step with their own number', async () => {
    async function promisesFor(count) {
      const { tx, rows, write } = fakeDatabase();
      let promises = 0;
      const stop = promiseHooks.onInit(() => promises++);
      await tx.run(() => Promise.all(Array.from({ length: count }, (_, row) => tx.run(() => write(row), NESTED))));
      stop();
      assert.is(rows.length, count);
      return promises;
    }
    assert.ok((await promisesFor(2000)) < 11 * (await promisesFor(200)));
  });

  test('that the database lost with their transaction fail it, although the caller goes on', async () => {
    const deadlock = Object.assign(new Error('deadlock'), { errno: 1213 });
    const gone = Object.assign(new Error('no such savepoint'), { errno: 1305 });
    const { tx, rows, write } = fakeDatabase({
      savepoint: (client, work) => work(client).catch(() => Promise.reject(gone)),
    });
    let runs = 0;
    async function work() {
      write(++runs);
      if (runs < 3) assert.is(await rejectionOf(tx.run(() => Promise.reject(deadlock), NESTED)), deadlock);
    }
    await rejectsCode(tx.run(work), 'ROLLBACK_ONLY');
    await tx.run(work, { retry: 1 });
    assert.equal(rows, [3]);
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

describe('the other hooks', (test) => {
  test('afterRollback runs for exactly the work that was undone, after the outermost end', async () => {
    const { tx, events } = fakeDatabase();
    const note = (name) => tx.afterRollback(() => events.push(`${name} ${tx.isActive()}`));
    note('outside');
    await tx.run(async () => (note('kept'), tx.run(() => (note('savepoint'), fail()), NESTED).catch(ignore)));
    await rejectionOf(tx.run(() => tx.run(() => note('released'), NESTED).then(fail)));
    assert.is(
      events.join(),
      'begin,savepoint,rollback to,commit,savepoint false,begin,savepoint,release,rollback,released false',
    );
    const [warning] = await warningsDuring(() => rejectionOf(tx.run(() => (tx.afterRollback(fail), fail()))));
    assert.is(warning.code, 'CGLIB_AFTER_ROLLBACK');
  });

  test('beforeCommit is awaited inside the transaction, and can fail it', async () => {
    const { tx, rows, write } = fakeDatabase();
    const later = (row) => tx.beforeCommit(async () => (await nextTurn(), write(`${row} ${tx.isActive()}`)));
    await tx.run(async () => {
      tx.beforeCommit(() => later('added by a hook'));
      await tx.run(() => later('released'), NESTED);
      await tx.run(() => (later('undone'), fail()), NESTED).catch(ignore);
      write('body');
    });
    assert.is((await rejectionOf(tx.run(() => (write('lost'), tx.beforeCommit(fail))))).message, 'failed');
    assert.equal(rows, ['body', 'released true', 'added by a hook true']);
    throwsCode(() => tx.beforeCommit(ignore), 'WRONG_PROPAGATION', 'isActive');
  });
});

describe('the settings of a call', (test) => {
  const conflict = () => Promise.reject(new Error('wrapped', { cause: { code: '40001' } }));

  test('isolation and readOnly reach a begin that takes them, and are refused by one that does not', async () => {
    const modes = [];
    const tx = transactional({ connection: {}, begin: (work, options, mode) => (modes.push(mode), work({})) });
    await tx.run(() => tx.run(ignore, { isolation: 'read committed' }), {
      isolation: 'repeatable read',
      readOnly: true,
    });
    assert.equal(modes, [{ isolation: 'repeatable read', readOnly: true }]);
    const stricter = () => tx.run(assert.unreachable, { isolation: 'serializable' });
    await tx.run(() => rejectsCode(stricter(), 'WRONG_PROPAGATION', 'serializable'), { isolation: 'repeatable read' });
    await tx.run(() => rejectsCode(stricter(), 'WRONG_PROPAGATION', 'requiresNew'));
    const { tx: plain } = fakeDatabase();
    throwsCode(
      () => advisedFunction([plain], Transactional({ readOnly: true })),
      'UNSUPPORTED_DRIVER',
      'third parameter',
    );
  });

  test('retry runs only the call that began the transaction again, and only after a conflict', async () => {
    const { tx, rows, write } = fakeDatabase();
    let runs = 0;
    const joined = () => tx.run(() => (write(++runs), runs < 3 && conflict()), { retry: 5 });
    await tx.run(joined, { retry: 2 });
    assert.equal(rows, [3]);
    for (const [failure, expected] of [
      [conflict, 2],
      [fail, 1],
    ]) {
      runs = 0;
      await rejectionOf(tx.run(() => (runs++, failure()), { retry: 1 }));
      assert.is(runs, expected);
    }
  });

  test('noRollbackFor keeps the work, and still gives the caller the error', async () => {
    class Declined extends Error {}
    const { tx, rows, write } = fakeDatabase();
    const decline = (row, more) =>
      tx.run(() => (write(row), Promise.reject(new Declined())), { noRollbackFor: [Declined], ...more });
    assert.instance(await rejectionOf(decline('alone')), Declined);
    await tx.run(() => Promise.allSettled([decline('joined'), decline('nested', NESTED)]));
    await rejectionOf(tx.run(() => (write('other'), fail()), { noRollbackFor: [Declined] }));
    assert.equal(rows, ['alone', 'joined', 'nested']);
  });

  test('timeout fails a call of any kind, but not its commit', async () => {
    const database = fakeDatabase();
    const { tx, rows, write } = database;
    const stuck = (more) => tx.run(() => (write('half'), new Promise(ignore)), { timeout: 5, ...more });
    await rejectsCode(stuck(), 'TRANSACTION_TIMEOUT', '5 ms');
    await rejectsCode(
      tx.run(() => rejectsCode(stuck(), 'TRANSACTION_TIMEOUT')),
      'ROLLBACK_ONLY',
    );
    await tx.run(async () => (await rejectsCode(stuck(NESTED), 'TRANSACTION_TIMEOUT'), write('outer')));
    database.beforeCommit = () => new Promise((resolve) => setTimeout(resolve, 20));
    await tx.run(() => tx.run(() => write('in time'), { timeout: 5 }), { timeout: 5 });
    assert.equal(rows, ['outer', 'in time']);
  });

  test('are refused if they are wrong', () => {
    const { tx } = fakeDatabase();
    const wrong = [
      [{ isolation: 'SERIALIZABLE' }, "'serializable'"],
      [{ readOnly: 1 }, 'readOnly'],
      [{ timeout: 2 ** 31 }, 'milliseconds'],
      [{ retry: -1 }, 'whole number'],
      [{ noRollbackFor: Error }, 'an array'],
      [{ propagation: 'never', timeout: 1 }, 'no transaction'],
      [{ propogation: 'nested' }, '"propagation"'],
    ];
    for (const [settings, mention] of wrong) throwsCode(() => tx.run(ignore, settings), 'INVALID_ARGUMENT', mention);
    throwsCode(() => fakeDatabase({ maxWait: 0 }), 'INVALID_ARGUMENT', 'maxWait');
  });
});

describe("a class's mark", (test) => {
  const create = (Class, mark, advisors) => new (advise(mark(Class) ?? Class, advisors))();

  test('leaves synchronous members as they are, and serves a method that gives a promise', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    class Shop {
      get name() {
        return 'shop';
      }
      *items() {
        yield 'tea';
      }
      give(result) {
        return result();
      }
    }
    const shop = create(Shop, Transactional({ retry: 1 }), [tx]);
    assert.equal([shop.name, [...shop.items()], shop.give(() => false), events], ['shop', ['tea'], false, []]);
    assert.is(thrownBy(() => shop.give(fail)).message, 'failed');
    await rejectionOf(shop.give(() => tx.run(() => write('undone')).then(fail)));
    await shop.give(() => (tx.afterCommit(() => rows.push('hook')), tx.run(() => write('kept'))));
    await tx.run(() => shop.give(() => (write('joined'), nextTurn())));
    assert.equal(rows, ['kept', 'hook', 'joined']);
    throwsCode(() => shop.give(tx.current), 'INVALID_ADVICE', 'Declare the method async');
    await rejectsCode(
      create(
        class {
          find() {
            return nextTurn();
          }
        },
        Transactional({ propagation: 'mandatory' }),
        [tx],
      ).find(),
      'WRONG_PROPAGATION',
    );
  });

  test("for one database adds to a method's mark for another", async () => {
    const [main, audit] = [fakeDatabase(), fakeDatabase({ database: 'audit' })];
    class Shop {
      async place(end) {
        main.write('m');
        audit.write('a');
        end();
      }
    }
    const shop = create(marked(Shop, { place: Transactional({ database: 'audit' }) }), Transactional(), [
      main.tx,
      audit.tx,
    ]);
    await rejectionOf(shop.place(fail));
    await shop.place(ignore);
    assert.equal([main.rows, audit.rows, audit.tx.database], [['m'], ['a'], 'audit']);
    assert.instance(audit.tx, TransactionalAdvisor);
  });
});

describe('a driver', (test) => {
  const withBegin = (begin) => transactional({ connection: {}, begin });

  test('whose own rollback makes begin resolve cannot make that pass for a success', async () => {
    const tx = withBegin((work) => work({ rollback: ignore }).catch(ignore));
    await rejectsCode(
      tx.run(() => tx.current().rollback()),
      'ROLLBACK_ONLY',
    );
  });

  test('may roll back to a savepoint that it names', async () => {
    const tx = withBegin((work) => work({ rollback: (name) => name }));
    assert.is(await tx.run(() => tx.current().rollback('mine')), 'mine');
  });

  test('whose savepoint fails spoils the transaction only if the database has left it', async () => {
    const withSavepoint = (savepoint) => {
      const tx = transactional({ connection: {}, begin: (work) => work({}), savepoint });
      return tx.run(() => rejectionOf(tx.run(ignore, NESTED)));
    };
    assert.is((await withSavepoint(() => fail())).message, 'failed');
    assertCglibError(await withSavepoint(ignore), 'INVALID_ARGUMENT', 'savepoint option');
    const deadlock = Object.assign(new Error('Deadlock'), { errno: 1213 });
    await rejectsCode(
      withSavepoint(() => Promise.reject(deadlock)),
      'ROLLBACK_ONLY',
    );
  });

  test('takes no beforeCommit hook after its rollback', async () => {
    const tx = withBegin((work) => work({}));
    let late;
    await rejectionOf(tx.run(() => ((late = nextTurn().then(() => tx.beforeCommit(ignore))), fail())));
    await rejectsCode(late, 'TRANSACTION_ENDED');
  });

  test('that loses its connection during the commit leaves the outcome unknown', async () => {
    const lost = Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' });
    const tx = withBegin((work) => work({}).then(() => Promise.reject(lost)));
    const ran = [];
    const error = await rejectionOf(
      tx.run(() => [tx.afterCommit, tx.afterRollback].forEach((add) => add(() => ran.push(1)))),
    );
    assertCglibError(error, 'COMMIT_UNKNOWN');
    assert.equal([error.cause === lost, ran], [true, []]);
  });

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

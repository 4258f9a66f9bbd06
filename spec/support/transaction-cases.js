// One table of cases for every adapter. `open` gives a driver of transaction-drivers.js.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Transactional, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import { bulkhead } from 'cockatiel';
import * as assert from 'uvu/assert';
import { expectationOf, needsSecondConnection, randomTrees, treeRunner } from './call-trees.js';
import { rejectionOf, rejectsCode, throwsCode } from './errors.js';
import { deferred, fail } from './ready-made.js';

export const NESTED = { propagation: 'nested' };
export const ignore = () => {};

export function causesOf(error) {
  return error ? [error, ...causesOf(error.cause ?? error.driverError)] : [];
}

/** Drizzle and TypeORM wrap the errors of statements. */
export async function rejectsWithCause(promise, code) {
  const error = await rejectionOf(promise);
  assert.ok(
    causesOf(error).some((each) => each.code === code),
    `expected ${code}, but got ${error.stack}`,
  );
}

/** Opens the driver for a suite, and gives a function that adds a test on an empty table. */
export function withDriver(test, open) {
  let opened;
  test.after(async () => (await opened)?.close?.());
  return (title, run) =>
    test(title, async () => {
      const driver = await (opened ??= open());
      await driver.query('CREATE TABLE IF NOT EXISTS orders (item varchar(100) PRIMARY KEY)');
      await driver.query('DELETE FROM orders');
      const rows = async () => (await driver.query('SELECT item FROM orders')).map(({ item }) => item).sort();
      const insert = async (item) => await driver.insert(item);
      await run({ ...driver, insert, rows, tx: transactional({ connection: driver.connection }) });
    });
}

export function addCases(it, { dialect, hasPool, hasReadOnly = dialect !== 'sqlite', trees = 200 }) {
  it('commits what a call sends through things made earlier, and undoes it if the call fails', async (db) => {
    const { tx, insert, query, rows } = db;
    assert.equal(await tx.run(async () => (await insert('a'), rows())), ['a']);
    const failing = async () => (
      await insert('b'),
      await sleep(1),
      await query("INSERT INTO orders VALUES ('c')"),
      fail()
    );
    assert.is((await rejectionOf(tx.run(failing))).message, 'failed');
    assert.equal(await rows(), ['a']);
  });

  it('keeps nothing of a Promise.all in which one write fails', async ({ tx, insert, rows }) => {
    const writes = [];
    const write = (item, index) => (writes[index] = sleep(index).then(() => insert(item)));
    await rejectionOf(tx.run(() => Promise.all(['a', 'a', 'b', 'c', 'd', 'e', 'f'].map(write))));
    await Promise.allSettled(writes);
    assert.equal(await rows(), []);
  });

  it('reports what the database did after an SQL error that was caught', async ({ tx, insert, rows }) => {
    let hasRun = false;
    let caught;
    const call = tx.run(async () => {
      await insert('a');
      tx.afterCommit(() => (hasRun = true));
      caught = await rejectionOf(insert('a'));
    });
    if (dialect === 'postgres') {
      await rejectsCode(call, 'ROLLBACK_ONLY');
      assert.ok(causesOf(caught).includes((await rejectionOf(call)).cause));
    } else await call;
    assert.equal([await rows(), hasRun], dialect === 'postgres' ? [[], false] : [['a'], true]);
  });

  it('undoes only the nested calls that fail, and keeps the statements beside them', async ({ tx, insert, rows }) => {
    const nested = (item) => tx.run(async () => (await insert(`${item}1`), await insert(item)), NESTED);
    const outcomes = await tx.run(async () => {
      await insert('b');
      return Promise.allSettled([nested('a'), nested('b'), insert('beside'), nested('c')]);
    });
    assert.equal(outcomes.map(({ status }) => status).join(), 'fulfilled,rejected,fulfilled,fulfilled');
    assert.equal(await rows(), ['a', 'a1', 'b', 'beside', 'c', 'c1']);
  });

  it('fails a statement that a nested call waits for, and does not hang', async ({ connection, insert, rows }) => {
    const tx = transactional({ connection, maxWait: 10 });
    const work = () => {
      const beside = nextTurn().then(() => insert('beside'));
      beside.catch(ignore);
      return tx.run(() => beside, NESTED);
    };
    await rejectsWithCause(tx.run(work), 'SAVEPOINT_OPEN');
    assert.equal(await rows(), []);
  });

  it("makes the driver's own transaction join", async ({ tx, own, insert, rows }) => {
    await rejectionOf(tx.run(async () => (await own((write) => write('undone')), fail())));
    await tx.run(() => own(async (write) => (await write('a'), await tx.run(() => insert('b')))));
    const spoiled = () => own(async (write) => (await write('half'), fail())).catch(ignore);
    await rejectsCode(tx.run(spoiled), 'ROLLBACK_ONLY');
    assert.equal(await rows(), ['a', 'b']);
  });

  it('refuses a statement that would commit', async ({ tx, insert, query, rows }) => {
    const statements = [
      'COMMIT',
      '/* now */ commit;',
      'SELECT 1; COMMIT',
      ...(dialect === 'mysql' ? ['TRUNCATE orders', '/*!40000 TRUNCATE orders */', 'SET autocommit = 0'] : []),
      ...(dialect === 'postgres' ? ['SELECT 1; END', 'SELECT 1; ABORT', 'END AND CHAIN'] : []),
    ];
    for (const text of statements) {
      await rejectsWithCause(
        tx.run(async () => (await insert('a'), await query(text))),
        'WRONG_PROPAGATION',
      );
    }
    await tx.run(() => query("INSERT INTO orders VALUES ('; COMMIT')"));
    assert.equal(await rows(), ['; COMMIT']);
  });

  it('waits for a joined call that nobody awaits', async ({ tx, insert, rows }) => {
    const twice = (item, end) =>
      tx.run(async () => (await insert(`${item}1`), await sleep(5), end(), insert(`${item}2`)));
    await tx.run(() => void twice('a', ignore));
    await rejectsCode(
      tx.run(() => void twice('b', fail).catch(ignore)),
      'ROLLBACK_ONLY',
    );
    assert.equal(await rows(), ['a1', 'a2']);
  });

  it('waits for statements that nobody awaits', async ({ tx, insert, rows }) => {
    await tx.run(() => ['a', 'b'].forEach((item) => void insert(item)));
    assert.equal(await rows(), ['a', 'b']);
    const twice = tx.run(() => ['c', 'c'].forEach((item) => void insert(item).catch(ignore)));
    await (dialect === 'postgres' ? rejectsCode(twice, 'ROLLBACK_ONLY') : twice);
    assert.equal(await rows(), dialect === 'postgres' ? ['a', 'b'] : ['a', 'b', 'c']);
  });

  it('runs a late statement outside after a commit, and fails it after a rollback', async (db) => {
    const { tx, insert, own, rows } = db;
    for (const end of [ignore, fail]) {
      const gate = deferred();
      let late;
      const writes = () => [insert(end.name), own((write) => write(`own ${end.name}`))];
      await tx.run(() => ((late = gate.promise.then(() => Promise.allSettled(writes()))), end())).catch(ignore);
      gate.resolve();
      const codes = (await late).map(({ reason }) => causesOf(reason).at(-1)?.code);
      assert.equal(codes, Array(2).fill(end === fail ? 'TRANSACTION_ENDED' : undefined));
    }
    assert.equal(await rows(), ['ignore', 'own ignore']);
  });

  it("keeps another caller's statement out of an open transaction", async ({ tx, insert, rows }) => {
    const isOpen = deferred();
    const failing = rejectionOf(tx.run(async () => (await insert('a'), isOpen.resolve(), await sleep(20), fail())));
    await isOpen.promise;
    await Promise.all([insert('other'), failing]);
    assert.equal(await rows(), ['other']);
  });

  it('sets isolation and readOnly for one transaction, or refuses them', async ({ tx, insert, query, rows }) => {
    const level = "SELECT current_setting('transaction_isolation') AS level";
    for (const isolation of ['serializable', 'repeatable read', 'read committed']) {
      const [row] = await tx.run(() => query(dialect === 'postgres' ? level : 'SELECT 1'), { isolation });
      if (dialect === 'postgres') assert.is(row.level, isolation);
    }
    const write = () => tx.run(() => insert('a'), { readOnly: true, isolation: 'repeatable read' });
    if (hasReadOnly) assert.match(causesOf(await rejectionOf(write())).join(), /read.only/i);
    else throwsCode(write, 'UNSUPPORTED_DRIVER', 'readOnly');
    await tx.run(() => insert('b'));
    assert.equal(await rows(), ['b']);
  });

  it('rolls back at its timeout, and at a failure of beforeCommit', async ({ tx, insert, rows }) => {
    await rejectsCode(
      tx.run(async () => (await insert('a'), new Promise(ignore)), { timeout: 50 }),
      'TRANSACTION_TIMEOUT',
    );
    await rejectionOf(tx.run(() => tx.beforeCommit(async () => (await insert('b'), fail()))));
    await tx.run(() => tx.beforeCommit(() => insert('c')));
    assert.equal(await rows(), ['c']);
  });

  it("gives a method that is not declared async its class's transaction", async ({ tx, insert, own, rows }) => {
    class Shop {
      isOpen() {
        return false;
      }
      place(item, end) {
        return Promise.all([insert(item), tx.run(() => own((write) => write(`own ${item}`)))]).then(end);
      }
    }
    const shop = new (advise(Transactional()(Shop) ?? Shop, [tx]))();
    assert.is(shop.isOpen(), false);
    await shop.place('a', ignore);
    await rejectionOf(shop.place('b', fail));
    assert.equal(await rows(), ['a', 'own a']);
  });

  it("works with the application's own begin", async ({ connection, withBegin, insert, insertOn, rows }) => {
    if (!withBegin) {
      return throwsCode(() => transactional({ connection, begin: ignore }), 'UNSUPPORTED_DRIVER', 'Remove begin');
    }
    const tx = transactional({ connection, ...withBegin });
    const both = async (item) => (await insertOn(tx.current(), item), await insert(`${item} joined`));
    await tx.run(async () => {
      await both('a');
      await rejectionOf(tx.run(() => both('b').then(fail), NESTED));
      await tx.run(() => both('c'), NESTED);
    });
    await rejectionOf(tx.run(() => both('d').then(fail)));
    const caught = async () => Promise.allSettled([await insertOn(tx.current(), 'e'), insertOn(tx.current(), 'e')]);
    if (dialect === 'postgres') await rejectsCode(tx.run(caught), 'ROLLBACK_ONLY');
    assert.equal(await rows(), ['a', 'a joined', 'c', 'c joined']);
  });

  it('shares a transaction between two advisors of one database, and not of two', async (db) => {
    const { tx, connection, insert, rows } = db;
    const [same, other] = [transactional({ connection }), transactional({ connection, database: 'other' })];
    const work = async () => {
      assert.equal([same.isActive(), other.isActive()], [true, false]);
      await same.run(() => insert('a'));
      fail();
    };
    assert.is((await rejectionOf(tx.run(work))).message, 'failed');
    assert.equal(await rows(), []);
  });

  it('saves nothing through a client that was kept from a transaction that failed', async (db) => {
    const { connection, withBegin, insertOn, rows } = db;
    const tx = transactional({ connection, ...withBegin });
    if (!withBegin) return assert.is(await tx.run(() => tx.current() === connection), true);
    let kept;
    await rejectionOf(tx.run(async () => (await insertOn((kept = tx.current()), 'a'), fail())));
    await rejectionOf((async () => await insertOn(kept, 'late'))());
    assert.equal(await rows(), []);
  });

  it('fails, and does not hang, when no second connection comes', async ({ connection, insert, rows }) => {
    const tx = transactional({ connection, maxWait: 50 });
    for (const propagation of ['requiresNew', 'notSupported']) {
      const count = hasPool ? POOL_SIZE : 1;
      const [allHold, allFailed] = [barrier(count), barrier(count)];
      const hold = async () => {
        await allHold();
        await rejectsWithCause(tx.run(() => insert('never'), { propagation }).finally(allFailed), 'NO_CONNECTION');
      };
      await Promise.all(Array.from({ length: count }, () => tx.run(hold)));
    }
    await tx.run(() => insert('later'));
    assert.equal(await rows(), ['later']);
  });

  it('leaves the rows and the hooks that random trees of calls reported', async ({ connection, insert, rows }) => {
    const tx = transactional({ connection, maxWait: 120_000 });
    const chosen = randomTrees(trees).filter(({ root }) => hasPool || !needsSecondConnection(root));
    const hooks = { written: [], committed: [], rolledBack: [] };
    const run = treeRunner(tx, insert, hooks);
    // A tree holds at most three connections, and its retry may hold three more.
    const few = bulkhead(1, chosen.length);
    const successes = await Promise.all(
      chosen.map((tree) => (needsSecondConnection(tree.root) ? few.execute(() => run(tree)) : run(tree))),
    );
    const expected = chosen.map(expectationOf);
    assert.equal(
      successes,
      expected.map(({ succeeds }) => succeeds),
    );
    const saved = expected.flatMap((each) => each.rows).sort();
    assert.equal(await rows(), saved);
    assert.equal(hooks.committed.sort(), saved);
    assert.equal(hooks.rolledBack.sort(), hooks.written.filter((row) => !saved.includes(row)).sort());
    assert.ok(successes.includes(true) && successes.includes(false) && hooks.rolledBack.length > 0);
  });
}

export const POOL_SIZE = 8;

/** Gives a function whose promises are fulfilled once it has been called `count` times. */
export function barrier(count) {
  const { promise, resolve } = deferred();
  return () => (--count === 0 && resolve(), promise);
}

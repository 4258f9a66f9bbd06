// Random trees of transactional calls, a service that runs them, and a model of the rows and the hooks that they must leave.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TimeoutStrategy, handleAll, retry, timeout, wrap } from 'cockatiel';
import fc from 'fast-check';
import { Resilient, Transactional, resilient } from 'cglib-ts/advice';
import { advisedFunction, fail } from './ready-made.js';

const PROPAGATIONS = ['required', 'requiresNew', 'nested', 'mandatory', 'supports', 'notSupported', 'never'];
const MAX_DEPTH = 3;

const callAt = (depth) =>
  fc.record({
    propagation: fc.constantFrom(...PROPAGATIONS, 'required', 'nested'),
    fails: fc.constantFrom(false, false, false, true),
    isCaught: fc.constantFrom(true, true, false),
    children: depth < MAX_DEPTH ? fc.array(callAt(depth + 1), { maxLength: 2 }) : fc.constant([]),
  });

/** The outermost call of each tree is retried once. `mishap` is what happens at the end of its first attempt. */
export function randomTrees(count) {
  const tree = fc.record({ root: callAt(1), mishap: fc.constantFrom('none', 'none', 'failure', 'timeout') });
  return fc.sample(tree, { numRuns: count, seed: 1, unbiased: true }).map((each, id) => ({ ...each, id }));
}

export function needsSecondConnection({ children }) {
  const leaves = ({ propagation }) => propagation === 'requiresNew' || propagation === 'notSupported';
  return children.some((child) => leaves(child) || needsSecondConnection(child));
}

/**
 * Gives a function that runs a tree, and says whether it succeeded. Each call writes before and after its children. For
 * each row, a hook then adds it to `hooks.committed` or to `hooks.rolledBack`.
 */
export function treeRunner(tx, insertRow, hooks) {
  async function insert(row) {
    await insertRow(row);
    hooks.written.push(row);
    tx.afterCommit(() => hooks.committed.push(row));
    tx.afterRollback(() => hooks.rolledBack.push(row));
  }

  // The body of a call that has timed out goes on after the call has failed.
  const bodies = [];
  const tracked = (...args) => bodies[bodies.push(body(...args)) - 1];
  const methods = Object.fromEntries(
    PROPAGATIONS.map((propagation) => [propagation, advisedFunction([tx], Transactional({ propagation }), tracked)]),
  );

  async function body({ children, fails }, path, beforeEnd) {
    await insert(`${path} first`);
    for (const [index, child] of children.entries()) {
      await methods[child.propagation](child, `${path}.${index}`).catch(
        (error) => child.isCaught || Promise.reject(error),
      );
    }
    await beforeEnd?.();
    await insert(`${path} last`);
    if (fails) fail();
  }

  return async ({ root, mishap, id }) => {
    // The first attempt makes its own timeout strike, so the result does not depend on the machine's speed.
    let clock;
    const limit = timeout(600_000, TimeoutStrategy.Aggressive);
    const limited = { execute: (attempt) => limit.execute(attempt, (clock = new AbortController()).signal) };
    const mishaps = { failure: fail, timeout: () => (clock.abort(), nextTurn()) };
    const attempts = [];
    const attempt = advisedFunction(
      [resilient()],
      Resilient(wrap(retry(handleAll, { maxAttempts: 1 }), limited)),
      () => {
        const number = attempts.length;
        return (attempts[number] = methods[root.propagation](
          root,
          `${id}/${number}`,
          number === 0 ? mishaps[mishap] : undefined,
        ));
      },
    );
    const [{ status }] = await Promise.allSettled([attempt()]);
    await Promise.allSettled(attempts);
    await Promise.allSettled(bodies.splice(0));
    return status === 'fulfilled';
  };
}

/** What a tree must do: whether it succeeds, and the rows that it leaves. */
export function expectationOf({ root, mishap, id }) {
  const rows = [];

  function call(node, path, outer, mishap) {
    const { propagation } = node;
    if (propagation === (outer ? 'never' : 'mandatory')) return false;
    if (propagation === 'requiresNew') return inOwn(node, path, rows, mishap);
    if (propagation === 'notSupported') return body(node, path, undefined, mishap);
    if (!outer) {
      const begins = propagation === 'required' || propagation === 'nested';
      return begins ? inOwn(node, path, rows, mishap) : body(node, path, undefined, mishap);
    }
    if (outer.isRollbackOnly) return false;
    if (propagation === 'nested') return inOwn(node, path, outer.rows);
    return body(node, path, outer) || !(outer.isRollbackOnly = true);
  }

  function inOwn(node, path, destination, mishap) {
    const own = { rows: [], isRollbackOnly: false };
    const commits = body(node, path, own, mishap) && !own.isRollbackOnly;
    if (commits) destination.push(...own.rows);
    return commits;
  }

  function body({ children, fails }, path, transaction, mishap) {
    (transaction?.rows ?? rows).push(`${path} first`);
    if (!children.every((child, index) => call(child, `${path}.${index}`, transaction) || child.isCaught)) return false;
    if (mishap === 'failure') return false;
    (transaction?.rows ?? rows).push(`${path} last`);
    return !fails && mishap !== 'timeout';
  }

  return { succeeds: call(root, `${id}/0`, undefined, mishap) || call(root, `${id}/1`), rows };
}

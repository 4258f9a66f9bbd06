// One subject's process. It warms up, and then works only when its parent gives it a turn.
// Arguments: suite row subject.
import { prepareSubject } from '../support/subject.js';

const TURN_NANOSECONDS = 15e6;

const [suiteName, row, subject] = process.argv.slice(2);
const { run, operations, runsOnce, countsCpu, finish } = await prepareSubject(suiteName, row, subject);

function cpuNanoseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1e3;
}

const now = countsCpu ? cpuNanoseconds : () => performance.now() * 1e6;

/**
 * Inlined into the code that times it, a loop would stay at that code's tier, which on Node 24 can be ten times slower.
 * An engine does not inline at a call site that has seen several functions.
 */
function withoutInlining(action) {
  const holder = { action: undefined };
  const call = () => holder.action();
  const decoys = [() => 0, () => 1, () => 2];
  for (let index = 0; index < 300; index++) {
    holder.action = decoys[index % decoys.length];
    call();
  }
  holder.action = action;
  return call;
}

const runAlone = withoutInlining(run);

/** Gives the nanoseconds of one operation. */
async function time() {
  const start = now();
  let runs = 0;
  let elapsed;
  do {
    await runAlone();
    runs++;
    elapsed = now() - start;
  } while (!runsOnce && elapsed < TURN_NANOSECONDS);
  return elapsed / (runs * operations);
}

async function takeTurn() {
  // The other subjects have filled the processor's caches since the last turn, so the first timing is thrown away.
  if (!runsOnce) await time();
  return { nanoseconds: await time() };
}

process.on('message', async (request) => process.send(await (request === 'turn' ? takeTurn() : finish())));
process.on('disconnect', () => process.exit());
process.send({ isReady: true });

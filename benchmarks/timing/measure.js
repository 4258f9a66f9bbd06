// One subject's process. It warms up, and then works only when its parent gives it a turn.
// Arguments: suite row subject.
import { prepareSubject } from '../support/subject.js';

const TURN_MILLISECONDS = 15;
const LONG_RUN_NANOSECONDS = 150e6;
/** A suite's warm-up is a number of runs. The engine's compiler threads also need some time. */
const SETTLING_MILLISECONDS = 100;

const [suiteName, row, subject] = process.argv.slice(2);
const workload = await prepareSubject(suiteName, row, subject);
const { run, operations, runsOnce, finish, cpuNanoseconds = ownCpuNanoseconds } = workload;

/** Unlike the clock, this leaves out the time in which another process had the core. */
function ownCpuNanoseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1e3;
}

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
async function time(milliseconds) {
  const end = performance.now() + milliseconds;
  const start = cpuNanoseconds();
  let runs = 0;
  do {
    await runAlone();
    runs++;
  } while (!runsOnce && performance.now() < end);
  return (cpuNanoseconds() - start) / (runs * operations);
}

async function takeTurn() {
  const first = await time(TURN_MILLISECONDS);
  // The other subjects have filled the processor's caches since the last turn, which slows a short timing.
  const isUsable = runsOnce || first * operations > LONG_RUN_NANOSECONDS;
  return { nanoseconds: isUsable ? first : await time(TURN_MILLISECONDS) };
}

if (!runsOnce) await time(SETTLING_MILLISECONDS);
process.on('message', async (request) => process.send(await (request === 'turn' ? takeTurn() : finish())));
process.on('disconnect', () => process.exit());
process.send({ isReady: true });

// A machine's speed drifts from second to second by more than the subjects differ. So the subjects of a row live side by
// side and take short turns on one core, and the drift hits them all alike.
import { randomInt } from 'node:crypto';
import { inParallel } from '../parallel.js';
import { SubjectProcess } from './subject-process.js';

/** A fixed order would give identical subjects a bias of some percent. */
function shuffled(items) {
  const rest = [...items];
  return items.map(() => rest.splice(randomInt(rest.length), 1)[0]);
}

function fail(player, { message }) {
  console.error(`${player.job.id} failed: ${message}`);
  player.sample = { failure: message };
}

/**
 * Runs one set of processes for the jobs of a row. Gives a sample for each job, in their order: the `nanoseconds` of each
 * round with the `result`, `calls` and `kilobytes`, or else a `failure`.
 */
export async function takeTurns(runtime, jobs, rounds) {
  const players = jobs.map((job) => ({ job, sample: { nanoseconds: [] } }));
  const attempt = async (player, action) => {
    if (!player.sample.failure) await action().catch((error) => fail(player, error));
  };

  await inParallel(shuffled(players), (player) => {
    player.child = new SubjectProcess(runtime, player.job);
    return attempt(player, () => player.child.ready());
  });
  for (let round = 0; round < rounds; round++) {
    for (const player of shuffled(players)) {
      await attempt(player, async () => player.sample.nanoseconds.push((await player.child.ask('turn')).nanoseconds));
    }
  }
  await inParallel(players, async (player) => {
    await attempt(player, async () => Object.assign(player.sample, await player.child.ask('finish')));
    await player.child.stop();
  });
  return players.map(({ sample }) => sample);
}

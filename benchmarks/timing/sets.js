import { groupByRow } from '../plan.js';
import { takeTurns } from './turns.js';

/** A process can start an application only once, so such a row gets this many times the sets of the others. */
const REPEATS_OF_START_UP = 2;

/**
 * Times the jobs in `sets` sets of processes, or in fewer if another set would not end within `seconds`. Whole sets follow
 * each other, so that a slow spell of the machine cannot hit all samples of a row. Gives the samples of each job by its id.
 */
export async function timeSets(runtime, jobs, { sets, rounds, seconds = Infinity }) {
  const samples = Object.fromEntries(jobs.map(({ id }) => [id, []]));
  const start = performance.now();
  for (let done = 1; done <= sets; done++) {
    for (const group of groupByRow(jobs)) {
      const { runsOnce } = group[0].suite;
      for (let repeat = 0; repeat < (runsOnce ? Math.min(rounds, REPEATS_OF_START_UP) : 1); repeat++) {
        const set = await takeTurns(runtime, group, runsOnce ? 1 : rounds);
        group.forEach(({ id }, position) => samples[id].push(set[position]));
      }
    }
    const elapsed = (performance.now() - start) / 1000;
    console.error(`${runtime.version}: set ${done} ended after ${Math.round(elapsed)} s`);
    if (elapsed + elapsed / done > seconds) break;
  }
  return samples;
}

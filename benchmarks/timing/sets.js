import { groupByRow, isMain } from '../plan.js';
import { takeTurns } from './turns.js';

/** A process can start an application only once, so such a row gets this many times the sets of the others. */
const REPEATS_OF_START_UP = 2;

/** Where time is limited, later sets have only the main subjects, whose figures the summary shows. */
const COMPLETE_SETS = 2;

async function timeSet(runtime, jobs, rounds, samples) {
  for (const group of groupByRow(jobs)) {
    const { runsOnce } = group[0].suite;
    for (let repeat = 0; repeat < (runsOnce ? Math.min(rounds, REPEATS_OF_START_UP) : 1); repeat++) {
      const set = await takeTurns(runtime, group, runsOnce ? 1 : rounds);
      group.forEach(({ id }, position) => (samples[id] ??= []).push(set[position]));
    }
  }
}

/**
 * Times the jobs in `sets` sets of processes, or in fewer if another set would not end within `seconds`. Whole sets follow
 * each other, so that a slow spell of the machine cannot hit all samples of a row. Gives the samples of each job by its id.
 */
export async function timeSets(runtime, jobs, { sets, rounds, seconds }) {
  const samples = {};
  const start = performance.now();
  let elapsed = 0;
  for (let set = 1; set <= sets; set++) {
    await timeSet(runtime, seconds && set > COMPLETE_SETS ? jobs.filter(isMain) : jobs, rounds, samples);
    const duration = (performance.now() - start) / 1000 - elapsed;
    elapsed += duration;
    console.error(`${runtime.version}: set ${set} took ${Math.round(duration)} s`);
    if (seconds && elapsed + duration > seconds) break;
  }
  return samples;
}

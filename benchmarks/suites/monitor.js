import { PROGRAMS, start } from '../support/monitored.js';

export const title = 'Programs under the command';
export const description = `Each parser reads a file of an installed package, with probes in all of its own code. The shop answers 24 requests
that make 16 calls in its own files and do no I/O, while another process keeps 8 under way on loopback. A pointcut selects
a few functions that are called often. The figure is the CPU time of the program's process, with the sampler's thread, once it
has warmed up. It leaves out the command's own process, which for \`watch\` and \`trace\` prints each call.
\`node benchmarks/top-five.js\` compares the functions that \`monitor\` and \`--cpu-prof\` rank first.`;
export const unit = 'ms a run';

export const subjects = {
  plain: 'by itself',
  cpuProf: 'under `--cpu-prof`',
  monitor: '`monitor`',
  monitorPointcut: '`monitor` with a pointcut',
  watch: '`watch`',
  watchPointcut: '`watch` with a pointcut',
  trace: '`trace`',
  tracePointcut: '`trace` with a pointcut',
};
/** The work is done in a child process, whose instructions are not counted. */
export const countedSubjects = [];

export const rows = [
  { id: 'acorn', label: 'acorn' },
  { id: 'markdown-it', label: 'markdown-it' },
  { id: 'yaml', label: 'yaml' },
  { id: 'express', label: "A shop on Express: the shop's code" },
  { id: 'framework', label: 'A shop on Express: with the framework' },
];

/** Of CPU time. Probes give V8 more to compile, and a shorter warm-up would time its compiler. */
const WARM_UP_MICROSECONDS = 1.5e6;

export async function prepare(row, subject) {
  const program = start(row, subject);
  // These record each of many thousands of calls in a run, so the agent's code is warm at once.
  const isSlow = subject === 'watch' || subject === 'trace';
  const operations = isSlow ? 1 : PROGRAMS[row].runsInTurn;
  let { microseconds } = await program.run(1);
  const warmAt = isSlow ? 0 : microseconds + WARM_UP_MICROSECONDS;
  while (microseconds < warmAt) ({ microseconds } = await program.run(operations));
  let spent = 0;
  return {
    async run() {
      // A sampler also runs while the other subjects take their turns. That time is not this run's.
      const { microseconds } = await program.run(0);
      const answer = await program.run(operations);
      spent += answer.microseconds - microseconds;
      return answer.result;
    },
    cpuNanoseconds: () => spent * 1000,
    operations,
    close: program.stop,
  };
}

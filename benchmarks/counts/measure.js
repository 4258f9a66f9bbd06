// Runs under callgrind, which counts the instructions between `loadavg()` and `uptime()`. Arguments: suite row subject.
import { execFileSync } from 'node:child_process';
import { loadavg, uptime } from 'node:os';
import { prepareSubject } from '../support/subject.js';

const { run, operations, warmUpRuns, finish } = await prepareSubject(...process.argv.slice(2));
const runs = Math.ceil(warmUpRuns / 5) || 1;

// Callgrind is many times faster until this point, which makes a real warm-up affordable.
execFileSync('vgdb', [`--pid=${process.pid}`, 'instrumentation', 'on'], { stdio: 'ignore' });
loadavg();
for (let done = 0; done < runs; done++) await run();
uptime();
execFileSync('vgdb', [`--pid=${process.pid}`, 'instrumentation', 'off'], { stdio: 'ignore' });

console.log(JSON.stringify({ ...(await finish()), operations: operations * runs }));

// Starts monitored-program.js as each subject of suites/monitor.js does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const PROGRAM = fileURLToPath(new URL('monitored-program.js', import.meta.url));
const COMMAND = fileURLToPath(new URL('cli/main.js', import.meta.resolve('cglib-ts')));

/** For each row: the files to look into, a pointcut that a user might give, and the runs that take about ten milliseconds. */
export const PROGRAMS = {
  acorn: { include: '/node_modules/acorn/', pointcut: 'function(parseStatement)', runsInTurn: 20 },
  'markdown-it': { include: '/node_modules/', pointcut: 'function(paragraph) || function(fence)', runsInTurn: 20 },
  yaml: { include: '/node_modules/yaml/', pointcut: 'function(composeCollection)', runsInTurn: 20 },
  express: { pointcut: 'within(*Service)', runsInTurn: 10 },
  framework: { include: '/node_modules/', pointcut: 'within(*Service)', runsInTurn: 10 },
};

/** A subject is `plain`, `cpuProf`, or a command with or without `Pointcut` after it. */
export function start(row, subject) {
  const { include, pointcut } = PROGRAMS[row];
  const folder = mkdtempSync(join(tmpdir(), 'cglib-ts-bench-'));
  const [, command, hasPointcut] = /^(monitor|watch|trace)(Pointcut)?$/.exec(subject) ?? [];
  const tool = [
    ...(subject === 'cpuProf' ? ['--cpu-prof', `--cpu-prof-dir=${folder}`, '--cpu-prof-name=profile'] : []),
    ...(command ? [COMMAND, command, '--exclude', 'monitored-program'] : []),
    ...(command === 'monitor' ? ['--json', '--sort', 'self'] : []),
    ...(command && include ? ['--include', include] : []),
    ...(hasPointcut ? [pointcut] : []),
    ...(command ? ['--', process.execPath] : []),
  ];
  // A subject idles while the others warm up. V8 would then shrink its heap and drop compiled code, and it would be cold again.
  const child = spawn(process.execPath, [...tool, '--no-memory-reducer', PROGRAM, row]);
  const closed = once(child, 'close');
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let printed = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (text) => (printed = (printed + text).slice(command === 'monitor' ? 0 : -2000)));
  return {
    /** Gives `{ result, microseconds }`. */
    async run(count) {
      child.stdin.write(`${count}\n`);
      const { value } = await answers.next();
      if (!value) throw new Error(`The program has ended: ${printed.slice(-2000)}`);
      return JSON.parse(value);
    },
    /** Gives the rows of `monitor`, or the profile of `--cpu-prof`. */
    async stop() {
      child.stdin.end();
      await closed;
      const profile = subject === 'cpuProf' ? JSON.parse(readFileSync(join(folder, 'profile'), 'utf8')) : undefined;
      rmSync(folder, { recursive: true });
      if (command && !/Advised [1-9]/.test(printed)) throw new Error(`${subject} saw nothing: ${printed.slice(-2000)}`);
      return {
        profile,
        rows: command === 'monitor' ? printed.match(/^\{.*/gm).map((line) => JSON.parse(line)) : undefined,
      };
    },
  };
}

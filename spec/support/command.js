// For specs that run the `cglib-ts` command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT, inFolder, runNode } from './processes.js';

export const COMMAND = join(ROOT, 'dist/cli/main.js');
export const NODE = process.execPath;

/** uvu asks for colour, and the programs would then print their numbers in it. */
const NO_FORCED_COLOUR = { FORCE_COLOR: undefined };

/** The objects among the lines of standard error. */
export function recordsIn(stderr) {
  return stderr.split('\n').flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));
}

/** Runs the command to its end, and fails unless it exits with `status`. */
export function cglib(args, options) {
  const env = { ...NO_FORCED_COLOUR, ...options?.env };
  const outcome = runNode([COMMAND, ...args], { timeout: 120_000, ...options, env });
  return { ...outcome, records: args.includes('--json') ? recordsIn(outcome.stderr) : undefined };
}

/** Runs `source` as main.mjs under the command, in a project that has nothing installed. */
export function cglibOn(source, args, options) {
  return inFolder({ 'main.mjs': source }, (cwd) => cglib([...args, '--', NODE, 'main.mjs'], { cwd, ...options }));
}

/** Starts the command, and gives `use` the running process. It is ended afterwards, whatever happens. */
export async function whileRunning(args, options, use) {
  const child = spawn(NODE, [COMMAND, ...args], {
    detached: true,
    env: { ...process.env, ...NO_FORCED_COLOUR },
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const closed = once(child, 'close');
  // The command passes this on to the program. It is also sent if the test runner exits, or if a test hangs.
  const terminate = () => child.kill('SIGTERM');
  process.on('exit', terminate);
  const watchdog = setTimeout(terminate, 60_000);
  const until = async (name, pattern) => {
    while (!pattern.test(output[name])) {
      const hasEnded = await Promise.race([once(child[name], 'data').then(() => false), closed.then(() => true)]);
      assert.ok(!hasEnded || pattern.test(output[name]), `It ended without ${pattern}:\n${output.stderr.slice(-2000)}`);
    }
    return pattern.exec(output[name])[0];
  };
  const ended = async () => {
    const [status, signal] = await closed;
    return { status, signal, ...output };
  };
  const stop = (signal) => (child.kill(signal), ended());
  try {
    return await use({ child, until, ended, stop });
  } finally {
    clearTimeout(watchdog);
    process.off('exit', terminate);
    terminate();
    await closed;
  }
}

/** Text with each time, and the spaces in front of it, replaced by " <time>". */
export function withoutTimes(text) {
  return text.replace(/ *\d+(\.\d+)? ms/g, ' <time>');
}

/** A tree of `trace --json` as nested names, such as `a(b, c)`. */
export function outlineOf({ method, children }) {
  return children.length > 0 ? `${method}(${children.map(outlineOf).join(', ')})` : method;
}

export function callsIn(tree) {
  return [tree, ...tree.children.flatMap(callsIn)];
}

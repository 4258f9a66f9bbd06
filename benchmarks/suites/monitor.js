import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const title = 'A server under `cglib-ts monitor`';
export const description = `A small shop answers requests that make 16 calls in its own files and do no I/O. \`monitor\` has no
pointcut, so it times them all. Another process keeps 8 requests under way on loopback. The figure is the server's CPU
time, in user and kernel mode, after 8,000 requests. It leaves out the command's own process, which keeps the table.`;
export const unit = 'µs a request';

export const subjects = { plain: 'by itself', monitor: 'under `monitor`' };
export const countedSubjects = ['monitor'];

export const rows = [
  { id: 'express', label: 'Express' },
  { id: 'fastify', label: 'Fastify' },
];

const REQUESTS = 250;
const CALLS_PER_REQUEST = 16;
const LOAD_GENERATOR = fileURLToPath(new URL('../support/load-generator.js', import.meta.url));

/**
 * Only this process is timed, so it has to be the server. The command runs a placeholder that prints its settings, and
 * this process loads the agent with those. Gives a function that ends the command and gives the calls in its table.
 */
async function startMonitor() {
  const builtFile = (path) => fileURLToPath(new URL(`cli/${path}`, import.meta.resolve('cglib-ts')));
  const placeholder = ['sh', '-c', 'printenv CGLIB_TS_COMMAND; cat'];
  const command = spawn(process.execPath, [builtFile('main.js'), 'monitor', '--json', '--', ...placeholder]);
  const table = text(command.stderr);
  process.env.CGLIB_TS_COMMAND = String(await once(command.stdout, 'data'));
  createRequire(import.meta.url)(builtFile('agent/preload.cjs'));
  return async () => {
    // This process does not exit with the placeholder, so the agent's last batch needs time to be written.
    await sleep(50);
    command.stdin.end();
    const records = (await table).match(/^\{.*/gm) ?? [];
    return records.reduce((sum, record) => sum + JSON.parse(record).calls, 0);
  };
}

export async function prepare(row, subject) {
  const stopMonitor = subject === 'monitor' ? await startMonitor() : undefined;
  const server = await (await import('../support/shop.js')).servers[row]();
  // A connection is idle while the other subject warms up and takes its turns.
  server.keepAliveTimeout = 0;
  const generator = fork(LOAD_GENERATOR, [server.address().port, REQUESTS].map(String));
  await once(generator, 'message');
  let served = 0;
  return {
    async run() {
      generator.send('batch');
      served += REQUESTS;
      return (await once(generator, 'message'))[0].sum;
    },
    async close() {
      generator.kill();
      await once(server.close(), 'close');
      const counted = await stopMonitor?.();
      if (counted < served * CALLS_PER_REQUEST) throw new Error(`monitor saw ${counted} calls in ${served} requests.`);
    },
    operations: REQUESTS,
    warmUpRuns: 8000 / REQUESTS,
  };
}

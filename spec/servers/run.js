// `npm run test:servers`: starts PostgreSQL, MariaDB and Redis, runs the checks in this folder against them, and stops them again.
// It tests dist/, so build first. An argument narrows the checks by file name.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ROOT } from '../support/processes.js';
import { withServers } from './servers.js';

const [pattern = ''] = process.argv.slice(2);

// A signal ends only the checks, so that the servers are still stopped and their folder is removed.
const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());

process.exitCode = await withServers(async (addresses) => {
  const checks = spawn(process.execPath, ['node_modules/uvu/bin.js', 'spec/servers', `${pattern}.*\\.check\\.js$`], {
    cwd: ROOT,
    env: { ...process.env, ...addresses },
    stdio: 'inherit',
    signal: interrupted.signal,
    timeout: 10 * 60_000,
  });
  const [status] = await once(checks, 'exit').catch((error) =>
    interrupted.signal.aborted ? [] : Promise.reject(error),
  );
  return status ?? 1;
});

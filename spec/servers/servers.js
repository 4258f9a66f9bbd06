// Starts PostgreSQL and Redis on loopback, with their data in a temporary folder and passwords that last for one run.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { HOST, freePort } from '../support/loopback.js';

/** Debian keeps PostgreSQL's programs off the PATH. */
function findProgram(name) {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  const path = [...process.env.PATH.split(delimiter), ...versions].map((folder) => join(folder, name)).find(existsSync);
  if (path) return path;
  throw new Error(
    `${name} was not found. Install the servers with "apt-get install postgresql redis-server", or put ` +
      "conda-forge's packages postgresql and redis-server on the PATH.",
  );
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid?.() !== 0) return {};
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

/** Gives `use` the servers' addresses as environment variables, and stops the servers afterwards. */
export async function withServers(use) {
  const [initdb, redis] = ['initdb', 'redis-server'].map(findProgram);
  const folder = mkdtempSync(join(tmpdir(), 'cglib-ts-servers-'));
  const user = unprivilegedUser();
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
  const password = randomUUID();
  const running = [];

  function start(program, args) {
    const child = spawn(program, args.split(' '), options);
    const closed = once(child, 'close');
    running.push({ child, closed });
    let output = '';
    return new Promise((resolve, reject) => {
      const onOutput = (text) => /ready to accept connections/i.test((output += text)) && resolve();
      for (const stream of [child.stdout, child.stderr]) stream.on('data', onOutput);
      closed.then(() => reject(new Error(`${program} has ended:\n${output}`)), reject);
    });
  }

  try {
    if (user.uid !== undefined) chownSync(folder, user.uid, user.gid);
    writeFileSync(join(folder, 'password'), password, { mode: 0o644 });
    execFileSync(
      initdb,
      '-D data -U test --pwfile password --auth scram-sha-256 --no-sync -E UTF8'.split(' '),
      options,
    );
    const postgresPort = await freePort();
    const postgres = join(dirname(realpathSync(initdb)), 'postgres');
    await start(postgres, `-D data -h ${HOST} -p ${postgresPort} -F -c unix_socket_directories=`);
    const redisPort = await freePort();
    await start(redis, `--bind ${HOST} --port ${redisPort} --requirepass ${password}`);
    return await use({
      DATABASE_URL: `postgres://test:${password}@${HOST}:${postgresPort}/postgres`,
      REDIS_URL: `redis://:${password}@${HOST}:${redisPort}`,
    });
  } finally {
    // For PostgreSQL, SIGINT means not to wait for clients.
    for (const { child } of running) child.kill('SIGINT');
    await Promise.allSettled(running.map(({ closed }) => closed));
    rmSync(folder, { recursive: true, force: true });
  }
}

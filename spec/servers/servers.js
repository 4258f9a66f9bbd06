// Starts PostgreSQL, MariaDB and Redis on loopback, with their data in a temporary folder and passwords that last for one run.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { HOST, freePort } from '../support/loopback.js';

/** Debian keeps PostgreSQL's programs off the PATH, and MariaDB's server off that of all users but root. */
function findProgram(name) {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  const path = [...process.env.PATH.split(delimiter), ...versions, '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (path) return path;
  throw new Error(
    `${name} was not found. Install the servers with "apt-get install postgresql mariadb-server redis-server".`,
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
  const [initdb, mariadb, redis] = ['initdb', 'mariadbd', 'redis-server'].map(findProgram);
  const folder = mkdtempSync(join(tmpdir(), 'cglib-ts-servers-'));
  const user = unprivilegedUser();
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
  const password = randomUUID();
  const running = [];

  /** For PostgreSQL, SIGINT means not to wait for clients. MariaDB ignores it. */
  function start(program, args, stopSignal = 'SIGINT') {
    const child = spawn(program, args.split(' '), options);
    const closed = once(child, 'close');
    running.push({ child, closed, stopSignal });
    let output = '';
    return new Promise((resolve, reject) => {
      const onOutput = (text) => /ready (to accept|for) connections/i.test((output += text)) && resolve();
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
    await start(
      postgres,
      `-D data -h ${HOST} -p ${postgresPort} -F -c unix_socket_directories= -c deadlock_timeout=50ms`,
    );
    mkdirSync(join(folder, 'mariadb'));
    if (user.uid !== undefined) chownSync(join(folder, 'mariadb'), user.uid, user.gid);
    const files = `--no-defaults --datadir=${folder}/mariadb --innodb-log-file-size=8M --innodb-flush-log-at-trx-commit=0`;
    execFileSync(findProgram('mariadb-install-db'), `${files} --skip-test-db`.split(' '), {
      ...options,
      stdio: 'pipe',
    });
    const account = `CREATE DATABASE test;\nGRANT ALL ON *.* TO test@'${HOST}' IDENTIFIED BY '${password}';\n`;
    writeFileSync(join(folder, 'account.sql'), account, { mode: 0o644 });
    const mariadbPort = await freePort();
    const address = `--bind-address=${HOST} --port=${mariadbPort} --socket=${folder}/mariadb.sock --skip-name-resolve`;
    await start(mariadb, `${files} ${address} --init-file=${folder}/account.sql`, 'SIGTERM');
    const redisPort = await freePort();
    await start(redis, `--bind ${HOST} --port ${redisPort} --requirepass ${password}`);
    return await use({
      DATABASE_URL: `postgres://test:${password}@${HOST}:${postgresPort}/postgres`,
      MYSQL_URL: `mysql://test:${password}@${HOST}:${mariadbPort}/test`,
      REDIS_URL: `redis://:${password}@${HOST}:${redisPort}`,
    });
  } finally {
    for (const { child, stopSignal } of running) child.kill(stopSignal);
    await Promise.allSettled(running.map(({ closed }) => closed));
    rmSync(folder, { recursive: true, force: true });
  }
}

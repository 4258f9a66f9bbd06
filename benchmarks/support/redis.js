// A Redis server of a workload's own, on loopback. It keeps nothing on disk.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const HOST = '127.0.0.1';

export const hasRedis = (process.env.PATH ?? '')
  .split(delimiter)
  .some((folder) => existsSync(join(folder, 'redis-server')));

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function startRedis() {
  const port = await freePort();
  const args = ['--bind', HOST, '--port', port, '--save', '', '--dir', tmpdir(), '--dbfilename', `${process.pid}.rdb`];
  const redis = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(redis, 'close');
  // A workload that fails or is stopped is never closed.
  process.once('exit', () => redis.kill()).once('SIGTERM', () => process.exit(1));
  let output = '';
  await new Promise((resolve, reject) => {
    redis.stdout.on('data', (text) => /ready to accept connections/i.test((output += text)) && resolve());
    closed.then(() => reject(new Error(`redis-server has ended:\n${output}`)), reject);
  });
  return { url: `redis://${HOST}:${port}`, stop: () => (redis.kill(), closed) };
}

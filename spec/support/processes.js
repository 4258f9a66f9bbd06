// For specs that need a process or a folder of their own.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as assert from 'uvu/assert';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Runs a command, by default in the project's folder, and fails unless it exits with `status`. */
export function run(command, args, { status = 0, env, ...options } = {}) {
  const outcome = spawnSync(command, args, {
    cwd: ROOT,
    encoding: 'utf8',
    maxBuffer: 256 * 1024 * 1024,
    env: { ...process.env, ...env },
    ...options,
  });
  assert.is(
    outcome.status,
    status,
    `${command} ${args.join(' ')}\n${outcome.error ?? ''}${outcome.stdout}${outcome.stderr}`,
  );
  return outcome;
}

export function runNode(args, options) {
  return run(process.execPath, args, options);
}

/** Gives `use` a new folder that holds `files`, and removes it afterwards. */
export async function inFolder(files, use) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'cglib-ts-')));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// A build to count is a folder with a package.json, its dist/ and today's benchmarks, which import it by its own name.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, ROOT } from '../support/paths.js';

const PARTS_THAT_RUN = ['benchmarks/counts/measure.js', 'benchmarks/suites', 'benchmarks/support'];

const git = (...args) => execFileSync('git', args, { cwd: ROOT, maxBuffer: Infinity });

/** Builds a commit, the first time only, and gives its folder. It finds its packages in this project's node_modules. */
export function buildCommit(name) {
  const commit = String(git('rev-parse', '--verify', '--end-of-options', `${name}^{commit}`)).trim();
  const folder = join(CACHE, 'commits', commit);
  if (existsSync(join(folder, 'dist/aop/index.js'))) return folder;
  console.error(`Building ${name}`);
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x', '-C', folder], { input: git('archive', commit) });
  const [command, ...args] = existsSync(join(folder, '.ci/build.js'))
    ? [process.execPath, '.ci/build.js', '--quick']
    : ['npm', 'run', 'build'];
  execFileSync(command, args, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  return folder;
}

function scriptsIn(path) {
  if (path.endsWith('.js')) return [path];
  const names = readdirSync(path, { recursive: true }).filter((name) => /(?<!^cjs.*)\.js$/.test(name));
  return names.sort().map((name) => join(path, name));
}

/**
 * Copies a built project beside the benchmarks, into a folder that is named after the contents of both. So counts that
 * are kept there never go stale, and a rebuild does not disturb a count that is under way.
 */
export function snapshotOf(project) {
  const parts = [[project, 'dist'], ...PARTS_THAT_RUN.map((part) => [ROOT, part])];
  const hash = createHash('sha256');
  for (const file of parts.flatMap((part) => scriptsIn(join(...part)))) hash.update(readFileSync(file));
  const folder = join(CACHE, 'snapshots', hash.digest('hex').slice(0, 16));
  if (existsSync(join(folder, 'package.json'))) return folder;
  rmSync(folder, { recursive: true, force: true });
  for (const [from, part] of [...parts, [project, 'package.json']]) {
    cpSync(join(from, part), join(folder, part), { recursive: true });
  }
  return folder;
}

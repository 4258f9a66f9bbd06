// A snapshot is a folder with a package.json, its dist/ and today's benchmarks, which import the package by its name.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CACHE, ROOT } from '../paths.js';

const git = (...args) => execFileSync('git', args, { cwd: ROOT, maxBuffer: Infinity });

function build(project) {
  const [command, ...args] = existsSync(join(project, '.ci/build.js'))
    ? [process.execPath, '.ci/build.js', '--quick']
    : ['npm', 'run', 'build'];
  execFileSync(command, args, { cwd: project, stdio: ['ignore', 'ignore', 'inherit'] });
  return project;
}

export const buildWorkingTree = () => build(ROOT);

/** Builds a commit, the first time only, and gives its folder. It finds its packages in this project's node_modules. */
export function buildCommit(name) {
  const commit = String(git('rev-parse', '--verify', '--end-of-options', `${name}^{commit}`)).trim();
  const folder = join(CACHE, 'commits', commit);
  if (existsSync(join(folder, 'dist/aop/index.js'))) return folder;
  console.error(`Building ${name}`);
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x', '-C', folder], { input: git('archive', commit) });
  return build(folder);
}

const modulesOfBuild = (project) =>
  readdirSync(join(project, 'dist'), { recursive: true })
    .filter((name) => name.endsWith('.js') && !name.startsWith('cjs'))
    .map((name) => join('dist', name))
    .sort();

/** The files that count a suite: the two that start it, and every script that they name by a relative path. */
function modulesOfSuite(suiteName) {
  const files = new Set(['benchmarks/counts/measure.js', `benchmarks/suites/${suiteName}.js`]);
  for (const file of files) {
    const paths = readFileSync(join(ROOT, file), 'utf8').match(/(?<=')\.\.?\/[^']+\.js(?=')/g) ?? [];
    for (const path of paths) files.add(join(dirname(file), path));
  }
  return [...files];
}

/**
 * Copies a built project and one suite into a folder that is named after the contents of both. So counts that are kept
 * there never go stale, and a rebuild does not disturb a count that is under way.
 */
export function snapshotOf(project, suiteName) {
  const files = [
    ...modulesOfBuild(project).map((file) => [project, file]),
    ...modulesOfSuite(suiteName).map((file) => [ROOT, file]),
  ];
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(join(...file)));
  const folder = join(CACHE, 'snapshots', hash.digest('hex').slice(0, 16));
  // The package.json is copied last, so it shows that the snapshot is complete.
  if (existsSync(join(folder, 'package.json'))) return folder;
  for (const [from, file] of [...files, [project, 'package.json']]) cpSync(join(from, file), join(folder, file));
  return folder;
}

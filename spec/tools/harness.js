// Runs real tools on small projects that have the packed tarball installed.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as assert from 'uvu/assert';
import { installRuntime } from '../runtimes/install.js';
import { blocksOf } from '../support/manual.js';
import { inFolder, run } from '../support/processes.js';
import { folderOfPackage } from './toolbox.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

let tarball;

/** Packs dist/ as it is, once for each run. */
function pack() {
  if (tarball) return tarball;
  const folder = mkdtempSync(join(tmpdir(), 'cglib-ts-pack-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder]);
  return (tarball = join(folder, readdirSync(folder)[0]));
}

function install(cwd, packages) {
  const own = join(cwd, 'node_modules/cglib-ts');
  mkdirSync(own, { recursive: true });
  run('tar', ['-xzf', pack(), '--strip-components=1', '-C', own]);
  for (const name of new Set([...Object.keys(manifestIn(own).dependencies), ...packages])) {
    const [source, link] = [folderOfPackage(name), join(cwd, 'node_modules', name)];
    assert.ok(existsSync(source), `${name} is a dependency of neither the project nor fixtures/tools`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(source, link, 'junction');
  }
}

/**
 * Gives `use` a new project that holds `files`, the unpacked tarball and links to `packages`. The package `typescript`
 * is version 5. The project is `{ cwd, node, tool }`, whose functions take the options of `run`, and `binary` for
 * another Node:
 *
 *     inPackedProject(files, ['typescript', 'awilix'], ({ node, tool }) => {
 *       tool('typescript', 'tsc', ['-p', '.']);
 *       assert.is(node(['main.js']).stdout, 'done\n');
 *     });
 */
export function inPackedProject(files, packages, use, folderName = '.') {
  const entries = Object.entries({ 'package.json': '{ "private": true }', ...files });
  return inFolder(Object.fromEntries(entries.map(([name, text]) => [join(folderName, name), text])), (parent) => {
    const cwd = join(parent, folderName);
    install(cwd, packages);
    const node = (args, { binary = process.execPath, env, ...options } = {}) =>
      run(binary, args, { cwd, timeout: 300_000, env: { FORCE_COLOR: '0', ...env }, ...options });
    const tool = (name, command, args, options) => {
      const { bin } = manifestIn(join(cwd, 'node_modules', name));
      return node([join('node_modules', name, bin[command] ?? bin), ...args], options);
    };
    return use({ cwd, node, tool });
  });
}

/** By their names, the files that a page of the manual gives in `setup` blocks: all, or those under one heading. */
export function setupFiles(page, heading) {
  const blocks = blocksOf(page).filter((block) => block.isSetup && (heading ?? block.heading) === block.heading);
  assert.ok(blocks.length > 0, `${page} has no setup block under ${heading}`);
  // JSON has no comments, so the line that names the file goes.
  const files = Object.fromEntries(
    blocks.map(({ name, text }) => [name, name.endsWith('.json') ? text.replace(/.*\n/, '') : text]),
  );
  assert.is(Object.keys(files).length, blocks.length, `${page} has two setup blocks of one name`);
  return files;
}

/** Node's module hooks changed within 22 and 24, so there are two of each. */
const NODES = ['node20', 'node22.17', 'node22', 'node24.4', 'node24', 'node26'];

export const IS_EVERY_RUNTIME = process.argv.includes('--every-runtime');

/** Calls `define(name, binary)` for this Node, or with `--every-runtime` for each one. `binary()` installs it. */
export function forEachNode(define) {
  if (!IS_EVERY_RUNTIME) define(`node${process.versions.node}`, () => process.execPath);
  else for (const name of NODES) define(name, () => installRuntime(name));
}

/** The tsconfig.json of a project whose container reads legacy decorators and their metadata. */
export const CONTAINER_TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  },
});

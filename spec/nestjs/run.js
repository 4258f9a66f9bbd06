// Runs spec/behaviour/nestjs, and the checks of this folder, which need further packages, on each major version of Nest.
//
//   npm run test:nestjs                 the oldest version of each supported range, and the one in its lockfile
//   npm run test:nestjs -- 12 10.4.0    the Nest 12 of fixtures/nestjs/12, and exactly Nest 10.4.0
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, run, runNode } from '../support/processes.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const FIXTURES = join(ROOT, 'fixtures/nestjs');
const NPM_OPTIONS = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
/** The packages that are released together, under one version number. */
const NEST_ITSELF = /^@nestjs\/(common|core|microservices|platform-express|platform-fastify|testing|websockets)$/;

/** The folder is under the project's node_modules, so that the specs find uvu and the other tools above it. */
function install(version) {
  const [major, minor] = version.split('.');
  const fixture = join(FIXTURES, major);
  const cwd = join(ROOT, `node_modules/.cache/cglib-ts-nest-${version}`);
  const lockfile = readFileSync(join(fixture, 'package-lock.json'), 'utf8');
  const stamp = join(cwd, 'node_modules/.installed-from');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lockfile) return cwd;
  cpSync(fixture, cwd, { recursive: true });
  run('npm', ['ci', ...NPM_OPTIONS], { cwd });
  if (minor) {
    const { devDependencies } = JSON.parse(readFileSync(join(fixture, 'package.json'), 'utf8'));
    const exact = Object.keys(devDependencies).flatMap((name) => (NEST_ITSELF.test(name) ? `${name}@${version}` : []));
    run('npm', ['install', '--no-save', '--force', ...NPM_OPTIONS, ...exact], { cwd });
  }
  writeFileSync(stamp, lockfile);
  return cwd;
}

/** Copies, because through a link both would import the project's own version of Nest. */
function copyInto(cwd) {
  const library = join(cwd, 'node_modules/cglib-ts');
  for (const folder of [library, join(cwd, 'spec')]) rmSync(folder, { recursive: true, force: true });
  for (const path of ['package.json', 'dist']) cpSync(join(ROOT, path), join(library, path), { recursive: true });
  for (const path of ['spec/support', 'spec/nestjs', 'spec/behaviour/nestjs'])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  // Nest's packages bring older versions of some of the library's dependencies.
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(library, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), link, 'junction');
  }
  writeFileSync(join(cwd, 'spec/package.json'), '{ "type": "module" }');
}

function supportedVersions() {
  return manifest.peerDependencies['@nestjs/core'].match(/[\d.]+/g).flatMap((oldest) => [oldest, oldest.split('.')[0]]);
}

const asked = process.argv.slice(2);
for (const version of asked.length > 0 ? asked : supportedVersions()) {
  const cwd = install(version);
  copyInto(cwd);
  console.log(`Nest ${JSON.parse(readFileSync(join(cwd, 'node_modules/@nestjs/core/package.json'), 'utf8')).version}`);
  const uvu = join(ROOT, 'node_modules/uvu/bin.js');
  runNode([uvu, 'spec', '\\.check\\.js$'], { cwd, stdio: 'inherit' });
}

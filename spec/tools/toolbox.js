// The large tools of fixtures/tools. They are installed from their own lockfile, when a check first asks for one.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from '../support/processes.js';

const FIXTURE = join(ROOT, 'fixtures/tools');
const FOLDER = join(ROOT, 'node_modules/.cache/cglib-ts-tools');
const { devDependencies } = JSON.parse(readFileSync(join(FIXTURE, 'package.json'), 'utf8'));

function install() {
  const hash = createHash('sha256')
    .update(readFileSync(join(FIXTURE, 'package-lock.json')))
    .digest('hex');
  const stamp = join(FOLDER, 'node_modules', `.${hash}`);
  if (existsSync(stamp)) return;
  console.log('Installing the tools of fixtures/tools');
  cpSync(FIXTURE, FOLDER, { recursive: true });
  run('npm', ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'], { cwd: FOLDER });
  writeFileSync(stamp, '');
}

/** The folder of a package of the toolbox, or else of one of the project's own dependencies. */
export function folderOfPackage(name) {
  if (!Object.hasOwn(devDependencies, name)) return join(ROOT, 'node_modules', name);
  install();
  return join(FOLDER, 'node_modules', name);
}

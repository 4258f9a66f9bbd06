// Small projects that depend on this package, run under `node --import`.
import { mkdirSync, symlinkSync } from 'node:fs';
import * as nodeModule from 'node:module';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT, inFolder, runNode } from './processes.js';

export const HAS_SYNC_HOOKS = 'registerHooks' in nodeModule;

/** A file for `--import` that notes the advised calls in `globalThis.seen`. */
export const registering = (include = '/./') => `
  import { registerWeaver } from 'cglib-ts/weaver';
  globalThis.seen ??= [];
  const before = ({ declaringClass, name }) => void seen.push(declaringClass.name + '.' + name);
  await registerWeaver({ include: ${include}, advisors: [{ advice: { before } }] });`;

export function inProject(files, use) {
  return inFolder({ 'package.json': '{}', 'register.mjs': registering(), ...files }, (folder) => {
    mkdirSync(join(folder, 'node_modules'), { recursive: true });
    symlinkSync(ROOT, join(folder, 'node_modules/cglib-ts'), 'junction');
    return use(folder);
  });
}

/** Gives the JSON that `main` prints. It must print no warning. */
export function runRegistered(files, main, flags = []) {
  return inProject(files, (cwd) => {
    const { stdout, stderr } = runNode([...flags, '--import', './register.mjs', main], { cwd });
    assert.is(stderr, '');
    return JSON.parse(stdout);
  });
}

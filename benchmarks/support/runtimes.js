import { execFileSync } from 'node:child_process';
import { installRuntime } from '../../spec/runtimes/install.js';

export const CURRENT_RUNTIME = `node${parseInt(process.versions.node)}`;
export const PUBLISHED_RUNTIMES = ['node20', 'node24', 'bun'];

const INSTALLABLE = [...PUBLISHED_RUNTIMES, 'node26'];

export const runtimeLabel = (name) => name.replace('node', 'Node ').replace('bun', 'Bun');

/** Gives the runtime's binary, installed if need be, and its name with the full version. */
export function findRuntime(name) {
  if (name !== CURRENT_RUNTIME && !INSTALLABLE.includes(name)) {
    throw new Error(`The benchmarks do not run on "${name}". Use any of: ${INSTALLABLE.join(', ')}.`);
  }
  const binary = name === CURRENT_RUNTIME ? process.execPath : installRuntime(name);
  const version = execFileSync(binary, ['--version'], { encoding: 'utf8' }).trim().replace(/^v/, '');
  return { binary, version: `${runtimeLabel(name).split(' ')[0]} ${version}` };
}

import { execFileSync } from 'node:child_process';
import { installRuntime } from '../spec/runtimes/install.js';

export const CURRENT_RUNTIME = `node${parseInt(process.versions.node)}`;

/** Takes the path of a binary, or a name such as `node24` or `bun`, which is installed if need be. */
export function findRuntime(given) {
  const binary =
    given === CURRENT_RUNTIME ? process.execPath : /^(node\d+|bun)$/.test(given) ? installRuntime(given) : given;
  const printed = execFileSync(binary, ['--version'], { encoding: 'utf8' }).trim();
  const isNode = printed.startsWith('v');
  const version = isNode ? `Node ${printed.slice(1)}` : `Bun ${printed}`;
  return { binary, isNode, version, label: isNode ? version.split('.')[0] : 'Bun' };
}

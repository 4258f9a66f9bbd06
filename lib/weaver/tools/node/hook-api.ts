// Which of Node's two hook APIs to use for `import`.
import { node, requiredPaths } from '../node-api.js';
import { isOwnFile } from '../own-files.js';

/** By major version, the first release whose `registerHooks` can be used beside `module.register`. */
const FIRST_SOUND_RELEASE: Readonly<Record<number, readonly [minor: number, patch: number]>> = {
  22: [22, 3],
  24: [11, 1],
  25: [1, 0],
};

/**
 * Before these releases, a synchronous hook makes Node crash on imported CommonJS if anyone has registered an
 * asynchronous one (nodejs/node#57327), and gives such a module a `require` with no `cache` or `extensions`.
 */
export function hasSoundSyncHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map((part) => parseInt(part));
  const first = FIRST_SOUND_RELEASE[major];
  return first ? minor > first[0] || (minor === first[0] && patch >= first[1]) : major >= 26;
}

/** Whether `--require` has loaded this package. `module.isPreloading` cannot tell, because ts-node resets it. */
function isRequiredByPreload(): boolean {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
  return /(^|\s)(-r|--require)\b/.test(flags) && requiredPaths().some(isOwnEntry);
}

/** The command's agent does not count, because its preload does nothing on the hooks thread. */
function isOwnEntry(path: string): boolean {
  return isOwnFile(path) && !/[\\/]cli[\\/]agent[\\/][^\\/]+$/.test(path);
}

export function needsHooksThread(): boolean {
  // Node runs a `--require` file again on the hooks thread. In the releases with faulty synchronous hooks, that thread
  // cannot require an ES module such as this package, so the synchronous hooks are the only choice there.
  return !node('module').registerHooks || (!hasSoundSyncHooks() && !isRequiredByPreload());
}

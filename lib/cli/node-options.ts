// Two of Node's own options clash with the `NODE_OPTIONS` that carries the agent. Both act before any code runs, so they
// are looked for in a command line before it is started.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';

/** The options of a `node` or a `tsx` in a command line, up to the file that it runs. */
const OPTIONS_OF_NODE =
  /(?:^|[\s/\\"'])(?:node(?:\.exe)?|tsx)["']?((?:\s+(?:(?:-r|--require|--import|--env-file\S*)\s+[^-\s]\S*|watch\b|-\S+))*)/g;
const ENV_FILE = /\s--env-file(?:-if-exists)?[= ]["']?([^\s"']+)/g;
const PERMISSION = /\s--(experimental-)?permission(\s|$)/;

function optionsOfNode(words: readonly string[]): string {
  return Array.from(words.join(' ').matchAll(OPTIONS_OF_NODE), ([, options]) => options).join(' ');
}

/** Under the permission model Node may not read the agent, and would crash. */
export function asksForPermissions(words: readonly string[], nodeOptions = ''): boolean {
  return PERMISSION.test(`${optionsOfNode(words)} ${nodeOptions}`);
}

/** Node takes `NODE_OPTIONS` from an `--env-file` only if the variable is not set, so the file's value is put in here. */
export function nodeOptionsFor(
  words: readonly string[],
  own: string | undefined,
  cwd: string,
  preloadOption: string,
): string {
  const inFiles = Array.from(optionsOfNode(words).matchAll(ENV_FILE), ([, path]) => nodeOptionsIn(resolve(cwd, path)));
  return `${own ?? inFiles.findLast((options) => options !== undefined) ?? ''} ${preloadOption}`.trim();
}

function nodeOptionsIn(path: string): string | undefined {
  try {
    return parseEnv(readFileSync(path, 'utf8')).NODE_OPTIONS;
  } catch {
    // Node reports a missing file itself.
    return undefined;
  }
}

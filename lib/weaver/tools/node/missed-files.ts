// Refuses files that match `include` but that no hook can reach. Otherwise their advice would be skipped in silence.
import { CglibError } from '../../../support/error.js';
import { REGISTRY_KEY } from '../../protocol.js';
import { isIncluded, rewriteIfNeeded, type CheckedIncludeOptions } from '../include.js';
import { node, requiredPaths } from '../node-api.js';
import { compiledSources, sourceOnDisk } from './loaded-files.js';

/** A file that matches `include`, and that weaving would have changed. */
interface MissedFile {
  readonly path: string;
  readonly options: CheckedIncludeOptions;
}

const STATIC_IMPORT = /(?:^|[;}])\s*(?:import|(?:import|export)\b[\w$\s{},*]*\bfrom)\s*(['"])(.+?)\1/gm;
/** The name of the package that a path is in. */
const PACKAGE_NAME = /(?<=\/node_modules\/)(?!.*\/node_modules\/)(@[^/]+\/)?[^/]+/;
/** The weaver itself loads these, so nobody can load them after it. */
const OWN_IMPORTS = /\/node_modules\/(acorn|magic-string|@jridgewell)\//;

const registrations: CheckedIncludeOptions[] = [];
const scanned = new Set<string>();

export function warnNotWoven(message: string): void {
  node('process').emitWarning(message, { type: 'CglibWarning', code: 'CGLIB_NOT_WOVEN' });
}

/** Call it for each registration, before that takes effect. */
export function refuseLoadedFiles(options: CheckedIncludeOptions): void {
  const isWanted = (path: string): boolean => isIncluded(path, options);
  const sources = compiledSources(isWanted) ?? sourcesOfRequired(isWanted);
  const missed = [...sources].filter(([path, source]) => {
    // The functions in the file that registers the weaver are its advice, and cannot be loaded any later.
    const reach = /\bregisterWeaver\b/.test(source) ? [] : options.reach;
    return wouldChange(path, source, { ...options, reach });
  });
  refuse(
    missed.map(([path]) => ({ path, options })),
    (files) =>
      `Not woven, because loaded before registerWeaver(): ${files}. An import statement runs before the rest of its ` +
      'file, so load them afterwards with import() or require(), or leave them out of "include".',
  );
  registrations.push(options);
}

/** When `require` loads an ES module, Node 20 loads that module's static imports without calling any hook. */
export function refuseHiddenImports(path: string, source: string): void {
  const imported = modulesImportedBy(path, source);
  const missed = [...imported].flatMap(([file, text]) => {
    const options = registrations.find((it) => isIncluded(file, it) && wouldChange(file, text, it));
    return options ? { path: file, options } : [];
  });
  // Those that `import` has loaded earlier are woven.
  const loaded = missed.length > 0 ? compiledSources((file) => imported.has(file)) : undefined;
  refuse(
    missed.filter((file) => !loaded?.get(file.path)?.includes(REGISTRY_KEY)),
    (files) =>
      `Not woven: ${files}. Node 20 hides the imports of ${path} from the weaver, because require() loads it. ` +
      'Load it with import, or use Node 22.15 or later.',
  );
  for (const file of imported.keys()) scanned.add(file);
}

function refuse(missed: readonly MissedFile[], describe: (files: string) => string): void {
  const meant = missed.filter(isMeant);
  if (meant.length > 0) throw new CglibError('NOT_WOVEN', describe(listOf(meant)));
  const others = missed.filter(({ path }) => !OWN_IMPORTS.test(path.replaceAll('\\', '/')));
  if (others.length > 0) warnNotWoven(describe(listOf(others)));
}

/**
 * A short pattern also matches the tools that have to load first, as `/\/src\//` does OpenTelemetry. So a dependency
 * counts only if the pattern names it, which shows when the same file in another package does not match.
 */
function isMeant({ path, options }: MissedFile): boolean {
  const normal = path.replaceAll('\\', '/');
  return !PACKAGE_NAME.test(normal) || !isIncluded(normal.replace(PACKAGE_NAME, '_'), options);
}

function listOf(files: readonly MissedFile[]): string {
  const shown = files.slice(0, 3).map(({ path }) => path);
  return shown.join(', ') + (files.length > 3 ? ` and ${files.length - 3} more` : '');
}

/** A file that the weaver cannot read would not have been left as it is either. */
function wouldChange(path: string, source: string, options: CheckedIncludeOptions): boolean {
  try {
    return rewriteIfNeeded(source, path, options) !== undefined;
  } catch {
    return true;
  }
}

/** The text on disk does not show that an earlier registration has woven a file, so such files are left out. */
function sourcesOfRequired(isWanted: (path: string) => boolean): Map<string, string> {
  const paths = requiredPaths().filter((path) => isWanted(path) && !registrations.some((it) => isIncluded(path, it)));
  return new Map(paths.map((path) => [path, sourceOnDisk(path)]));
}

/** By path, the text of the ES modules that a file leads to. An imported CommonJS file still passes the require hook. */
function modulesImportedBy(path: string, source: string): Map<string, string> {
  const modules = new Map<string, string>();
  const pending = new Set(importsOf(path, source));
  for (const file of pending) {
    const text = scanned.has(file) ? '' : sourceOnDisk(file);
    if (!text || !(file.endsWith('.mjs') || /^\s*(export\b|import[\s{*'"])/m.test(text))) continue;
    modules.set(file, text);
    for (const next of importsOf(file, text)) pending.add(next);
  }
  return modules;
}

function importsOf(path: string, source: string): string[] {
  return Array.from(source.matchAll(STATIC_IMPORT)).flatMap(([, , specifier]) => {
    try {
      return node('module').isBuiltin(specifier) ? [] : node('module').createRequire(path).resolve(specifier);
    } catch {
      return [];
    }
  });
}

// Warns of files that match `include` but that no hook can reach. Otherwise their advice would be skipped in silence.
import { REGISTRY_KEY } from '../../protocol.js';
import type { FileWeaver } from './file-weaver.js';
import { node } from '../node-api.js';

const STATIC_IMPORT = /(?:^|[;}])\s*(?:import|(?:import|export)\b[\w$\s{},*]*\bfrom)\s*(['"])(.+?)\1/gm;

const scanned = new Set<string>();

export function warnNotWoven(message: string): void {
  node('process').emitWarning(message, { type: 'CglibWarning', code: 'CGLIB_NOT_WOVEN' });
}

function listOf(paths: readonly string[]): string {
  return paths.length > 3 ? `${paths.slice(0, 3).join(', ')} and ${paths.length - 3} more` : paths.join(', ');
}

function sourceAt(path: string): string {
  try {
    return /\.(json|node)$/.test(path) ? '' : node('fs').readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function isMissed(path: string, source: string, weaver: FileWeaver): boolean {
  return weaver.wouldWeave(path, source) && !source.includes(REGISTRY_KEY);
}

export function warnOfLoadedFiles(paths: readonly string[], weaver: FileWeaver): void {
  const missed = paths.filter((path) => weaver.includes(path) && isMissed(path, sourceAt(path), weaver));
  if (missed.length === 0) return;
  warnNotWoven(
    `Not woven, because loaded before registerWeaver(): ${listOf(missed)}. ` +
      'Register first and load them afterwards, or leave them out of "include".',
  );
}

/** When `require` loads an ES module, Node 20 loads that module's static imports without calling any hook. */
export function warnOfHiddenImports(path: string, source: string, weaver: FileWeaver): void {
  const missed: string[] = [];
  const pending = importsOf(path, source);
  for (const imported of pending) {
    if (scanned.has(imported)) continue;
    scanned.add(imported);
    const text = sourceAt(imported);
    // Only ES modules are missed. An imported CommonJS file still passes the require hook.
    if (imported.endsWith('.mjs') || /^\s*(export\b|import[\s{*'"])/m.test(text)) {
      if (isMissed(imported, text, weaver)) missed.push(imported);
      pending.push(...importsOf(imported, text));
    }
  }
  if (missed.length === 0) return;
  warnNotWoven(
    `Not woven, unless import loaded them earlier: ${listOf(missed)}. Node 20 hides the imports of ${path} ` +
      'from the weaver, because require() loads it. Load it with import, or use Node 22.15 or later.',
  );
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

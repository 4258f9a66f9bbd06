// The files that Node has compiled so far. It lists those of `require`, but only the debugger knows the ES modules.
import type { Debugger, InspectorNotification } from 'node:inspector';
import { node, requiredPaths } from '../node-api.js';
import { isCollectingCoverage } from './coverage-offsets.js';

/** Node can be built without the debugger, and its permission model denies it. */
function hasDebugger(): boolean {
  const process = node('process');
  return process.features.inspector && !('permission' in process);
}

/**
 * By path, the text of each wanted file as it was compiled, which is after any loader and after weaving. Gives
 * `undefined` where that cannot be known.
 */
export function compiledSources(isWanted: (path: string) => boolean): Map<string, string> | undefined {
  if (!hasDebugger()) return undefined;
  const session = new (node('inspector').Session)();
  const scripts: Debugger.ScriptParsedEventDataType[] = [];
  const note = ({ params }: InspectorNotification<Debugger.ScriptParsedEventDataType>): number => scripts.push(params);
  // On the program's own thread, the debugger answers before `post` returns.
  session.on('Debugger.scriptParsed', note).connect();
  session.post('Debugger.enable');
  session.removeAllListeners();
  // A file that has left the cache of `require` is loaded afresh the next time.
  const required = new Set(requiredPaths());
  const sources = new Map<string, string>();
  for (const { url, isModule, scriptId } of scripts) {
    const path = url.startsWith('file:') ? node('url').fileURLToPath(url) : url;
    if (!node('path').isAbsolute(path) || !(isModule || required.has(path)) || !isWanted(path)) continue;
    session.post('Debugger.getScriptSource', { scriptId }, (_, result) => sources.set(path, result.scriptSource));
  }
  // When the debugger is switched off, V8 drops the coverage counters of all that it has compiled.
  if (isCollectingCoverage()) session.post('Debugger.setSkipAllPauses', { skip: true });
  else session.disconnect();
  return sources;
}

export function sourceOnDisk(path: string): string {
  try {
    return /\.(json|node)$/.test(path) ? '' : node('fs').readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

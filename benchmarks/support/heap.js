import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collectGarbage;

/** The kilobytes that survive a full collection. It needs no flag on the command line. */
export function heapKilobytes() {
  if (process.versions.bun) return globalThis.Bun.gc(true) / 1024;
  if (!collectGarbage) {
    setFlagsFromString('--expose-gc');
    collectGarbage = runInNewContext('gc');
  }
  collectGarbage();
  return process.memoryUsage().heapUsed / 1024;
}

// The hooks that `module.register` runs on a thread of their own, where `module.registerHooks` is missing or unsound.
import type { MessagePort } from 'node:worker_threads';
import { FileWeaver } from './file-weaver.js';
import { weaveImported } from './import-hook.js';
import { node, type LoadContext, type Loaded, type NextLoad } from '../node-api.js';
import { takeMessages, type ThreadMessage } from './thread-link.js';

// More than one if the program has loaded both builds of the package.
const ports: MessagePort[] = [];
let wantsSourceMaps = false;
const weaver = new FileWeaver({
  wantsSourceMaps: () => wantsSourceMaps,
  noteOffsets: (offsets) => ports[0].postMessage(offsets),
});

export function initialize(port: MessagePort): void {
  ports.push(port);
}

export async function load(url: string, context: LoadContext, next: NextLoad<Promise<Loaded>>): Promise<Loaded> {
  for (const message of ports.flatMap(takeMessages<ThreadMessage>)) {
    if ('include' in message) weaver.add(message);
    else ({ wantsSourceMaps } = message);
  }
  const loaded = await next(url, context);
  // Only a synchronous hook passes conditions on. It crashes on CommonJS with no source, which it would have had
  // if this thread did not exist.
  const owesSource = context.conditions && loaded.format === 'commonjs' && !loaded.source && url.startsWith('file:');
  return weaveImported(url, owesSource ? { ...loaded, source: node('fs').readFileSync(new URL(url)) } : loaded, weaver);
}

// The hooks that `module.register` runs on a separate thread. They are used if `module.registerHooks` is missing or faulty.
import type { MessagePort } from 'node:worker_threads';
import { FileWeaver } from './file-weaver.js';
import { weaveImported } from './import-hook.js';
import { node, type LoadContext, type Loaded, type NextLoad } from '../node-api.js';
import { takeMessages, type ThreadMessage } from './thread-link.js';

// There are two ports if the program has loaded both builds of the package.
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
  // Once a hooks thread exists, Node loads CommonJS without its source, and that crashes other libraries' synchronous
  // hooks. Only such a hook sets `context.conditions`, so the source is read for it here.
  const needsSource = context.conditions && loaded.format === 'commonjs' && !loaded.source && url.startsWith('file:');
  return weaveImported(
    url,
    needsSource ? { ...loaded, source: node('fs').readFileSync(new URL(url)) } : loaded,
    weaver,
  );
}

// The hooks that `module.register` runs on a separate thread. They are used if `module.registerHooks` is missing or faulty.
import type { MessagePort } from 'node:worker_threads';
import { FileWeaver } from './file-weaver.js';
import { weaveImported, withSourceForSyncHooks } from './import-hook.js';
import type { LoadContext, Loaded, NextLoad } from '../node-api.js';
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
  return weaveImported(url, withSourceForSyncHooks(url, context, await next(url, context)), weaver);
}

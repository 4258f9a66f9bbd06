// The program's side of hooks-thread.ts.
import type { MessagePort } from 'node:worker_threads';
import type { CheckedIncludeOptions } from '../include.js';
import { ownUrl } from '../own-files.js';
import { node } from '../node-api.js';

export type ThreadMessage = CheckedIncludeOptions | { readonly wantsSourceMaps: boolean };

/** Reads without waiting for the event loop, so a message that was sent before an `import` applies to it. */
export function takeMessages<Message>(port: MessagePort): Message[] {
  const messages: Message[] = [];
  for (let next; (next = node('worker_threads').receiveMessageOnPort(port));) messages.push(next.message as Message);
  return messages;
}

/** Node runs `--require` files on its hooks thread too. The program does not run there, so there is nothing to weave. */
export function isHooksThread(): boolean {
  const { isMainThread, parentPort } = node('worker_threads');
  return !isMainThread && !parentPort;
}

export function startHooksThread(): MessagePort {
  const process = node('process');
  const { port1, port2 } = new (node('worker_threads').MessageChannel)();
  node('module').register(ownUrl('node/hooks-thread'), { data: port2, transferList: [port2] });
  const tell = (): void => port1.postMessage({ wantsSourceMaps: process.sourceMapsEnabled } satisfies ThreadMessage);
  tell();
  // The hooks thread must learn when the program turns source maps on, and Node has no event for that. Making a map
  // for every file just in case would slow the start of every program.
  afterEachCall(process, 'setSourceMapsEnabled', tell);
  afterEachCall(node('module'), 'setSourceMapsSupport', tell);
  node('module').syncBuiltinESMExports();
  return port1;
}

function afterEachCall(holder: object, name: string, listener: () => void): void {
  const functions = holder as Record<string, ((...args: unknown[]) => void) | undefined>;
  const original = functions[name];
  if (!original) return;
  functions[name] = (...args) => {
    original.apply(holder, args);
    listener();
  };
}

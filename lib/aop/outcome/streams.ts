import type * as Events from 'node:events';
import type * as Streams from 'node:stream';
import { nodeBuiltin } from '../../support/node-builtins.js';
import { hasMethods } from '../../support/inspecting.js';
import { Watch, type Watcher } from './watch.js';

type Listener = (...args: unknown[]) => void;

const NODE_STREAM = ['pipe', 'on', 'listeners'];
const WEB_STREAM = ['getReader', 'pipeTo'];

/** A Node stream or a web ReadableStream has ended when Node's `finished` says so. `false` for any other value. */
export function watchStream(value: object, watcher: Watcher): boolean {
  if (hasMethods(value, NODE_STREAM)) return Watch.join(value, watcher, listenToNodeStream);
  return hasMethods(value, WEB_STREAM) && Watch.join(value, watcher, listenToEnd);
}

function listenToEnd(watch: Watch): boolean {
  const finished = nodeBuiltin<typeof Streams>('node:stream')?.finished;
  if (!finished) return false;
  const stream = watch.object as Streams.Duplex;
  watch.onStop(finished(stream, (error) => watch.end(error ? { ok: false, error } : { ok: true, value: stream })));
  return true;
}

function listenToNodeStream(watch: Watch): boolean {
  const errorMonitor = nodeBuiltin<typeof Events>('node:events')?.errorMonitor;
  const stream = watch.object as Streams.Duplex;
  const before = stream.listeners('error');
  if (!errorMonitor || !listenToEnd(watch)) return false;
  // The 'error' listener that `finished` adds would swallow an error that the program leaves unhandled.
  for (const listener of stream.listeners('error') as Listener[]) {
    if (before.includes(listener)) continue;
    stream.removeListener('error', listener);
    stream.on(errorMonitor, listener);
    watch.onStop(() => stream.removeListener(errorMonitor, listener));
  }
  return true;
}

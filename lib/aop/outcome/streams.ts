import type * as Events from 'node:events';
import type * as Streams from 'node:stream';
import { nodeBuiltin } from '../../support/node-builtins.js';
import { isFunction } from '../../support/values.js';
import { findProperty } from './inspecting.js';
import { Watch, type Watcher } from './watch.js';

type Listener = (...args: unknown[]) => void;

/** A Node stream has ended when Node's `finished` says so. `false` for any other value. */
export function watchStream(value: object, watcher: Watcher): boolean {
  const isStream = ['pipe', 'on', 'listeners'].every((name) => isFunction(findProperty(value, name)?.value));
  return isStream && Watch.join(value, watcher, listenToStream);
}

function listenToStream(watch: Watch): boolean {
  const finished = nodeBuiltin<typeof Streams>('node:stream')?.finished;
  const errorMonitor = nodeBuiltin<typeof Events>('node:events')?.errorMonitor;
  if (!finished || !errorMonitor) return false;
  const stream = watch.object as Streams.Duplex;
  const before = stream.listeners('error');
  watch.onStop(finished(stream, (error) => watch.end(error ? { ok: false, error } : { ok: true, value: stream })));
  // The 'error' listener that `finished` adds would swallow an error that the program leaves unhandled.
  for (const listener of stream.listeners('error') as Listener[]) {
    if (before.includes(listener)) continue;
    stream.removeListener('error', listener);
    stream.on(errorMonitor, listener);
    watch.onStop(() => stream.removeListener(errorMonitor, listener));
  }
  return true;
}

// Sees to it that what has been recorded is written before a process or a thread ends. It adds no listener: the program
// could remove one, its own `exit` listeners would run after it, and one for a signal would stop Ctrl-C from ending a loop.
import { AsyncResource } from 'node:async_hooks';
import { ChildProcess } from 'node:child_process';
import { EventEmitter } from 'node:events';
import process from 'node:process';
import type { Worker } from 'node:worker_threads';
import { SIGNAL_DELAY_MS } from '../protocol.js';
import { isPlainPromise, type Promises } from './promises.js';
import type { Sampler } from './sampler-link.js';
import { beforeEachCall } from './wrap.js';

const { on } = EventEmitter.prototype;

export function hookProcess(promises: Promises, sampler: Sampler | undefined): void {
  const flush = (isEnding: boolean): void => {
    promises.read(isEnding);
    sampler?.flush();
  };
  const scope = new AsyncResource('cglib-ts');
  const beforeSignal = (isToOther: boolean): void => {
    scope.runInAsyncScope(flush, undefined, false);
    // Test runners end a worker as soon as it has reported.
    if (sampler && isToOther) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SIGNAL_DELAY_MS);
  };
  for (const name of ['reallyExit', 'abort', 'execve']) beforeEachCall(process, name, () => flush(true));
  beforeEachCall(process, '_kill', (args) => args[1] !== 0 && beforeSignal(args[0] !== process.pid));
  beforeEachCall(ChildProcess.prototype, 'kill', (args) => args[0] !== 0 && beforeSignal(true));

  const emit = new Proxy(process.emit, {
    apply(original, self, args: unknown[]): unknown {
      const event = args[0];
      if (event === 'unhandledRejection' && isPlainPromise(args[2])) {
        promises.onUnhandledRejection(args[2], args[1]);
      } else if (event === 'worker' && args[1]) {
        const worker = args[1] as Worker;
        const { threadId } = worker;
        // The program has not started the sampler, nor Node's thread for module hooks.
        if (worker === sampler?.worker || worker.constructor.name === 'InternalWorker') return false;
        if (sampler) Reflect.apply(on, worker, ['exit', () => sampler.forget(threadId)]);
      }
      try {
        // `node:domain` replaces the inherited method.
        return Reflect.apply(isInherited ? EventEmitter.prototype.emit : original, self, args);
      } finally {
        if (event === 'exit') flush(true);
      }
    },
  });
  const isInherited = !Object.hasOwn(process, 'emit');
  Object.defineProperty(process, 'emit', { value: emit, writable: true, configurable: true });
}

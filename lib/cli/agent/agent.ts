// Runs in each thread of the program, before its first module, in the realm that preload.cts has made.
import Module from 'node:module';
import process from 'node:process';
import vm from 'node:vm';
import { threadId } from 'node:worker_threads';
import { ChannelWriter } from '../channel/writer.js';
import type { Settings } from '../protocol.js';
import { stepsFor } from './calls.js';
import { declareBindings } from './declare-bindings.js';
import { FileProber } from './file-prober.js';
import { hookModules } from './module-hooks.js';
import { startMonitor } from './monitor.js';
import { hookProcess } from './process-hooks.js';
import { Promises } from './promises.js';
import { Sampler } from './sampler-link.js';
import { ProbedFunctions, Selection } from './selection.js';
import { newThreadState } from './thread-state.js';
import { startTrace } from './trace.js';
import { hookVm } from './vm-hooks.js';
import { startWatch } from './watch.js';

export { addProbes } from '../probes/add-probes.js';
export { withoutProbes } from '../probes/marked-editor.js';
export { hooksForThread } from './module-hooks.js';

export function startAgent(settingsAsJson: string): void {
  const settings = JSON.parse(settingsAsJson) as Settings;
  const { command } = settings;
  const sampler = command === 'monitor' ? new Sampler() : undefined;
  const channel = new ChannelWriter(settings);
  channel.send({ type: 'hello', pid: process.pid, threadId });
  const state = newThreadState(settings, channel.sender);
  const selection = new Selection(settings);
  if (selection.needsTargets) shareAnnotations();
  const functions = new ProbedFunctions(selection, channel);
  const prober = new FileProber(state, channel, (probed) => functions.add(probed));
  hookModules(state, prober, functions);

  const monitor = sampler && startMonitor(state, selection.needsTargets ? functions : undefined);
  const promises = monitor?.promises ?? new Promises(state);
  const begin = monitor?.begin ?? (command === 'watch' ? startWatch : startTrace)(settings, channel, functions);
  hookVm(state, prober, declareBindings(state, stepsFor(begin, promises), monitor?.counting));
  hookProcess(promises, sampler);
  Module.syncBuiltinESMExports();
  sampler?.sample(state, monitor!.counting);
}

/** Copies of the package find each other's annotations and interfaces through a symbol on their global object. */
function shareAnnotations(): void {
  const programsGlobal = vm.runInThisContext('globalThis') as object;
  for (const key of Object.getOwnPropertySymbols(globalThis)) {
    if (!Symbol.keyFor(key)?.startsWith('cglib-ts.') || key in programsGlobal) continue;
    Object.defineProperty(programsGlobal, key, Object.getOwnPropertyDescriptor(globalThis, key)!);
  }
}

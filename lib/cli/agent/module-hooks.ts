// Gives probes to what `require` and `import` load. They go in last, after any compiler and after the weaver.
import Module from 'node:module';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { LoadContext, Loaded, NextLoad } from '../../weaver/tools/node-api.js';
import type { ModuleText } from '../../weaver/tools/node/file-weaver.js';
import { hasSoundSyncHooks } from '../../weaver/tools/node/hook-api.js';
import { weaveImported, withSourceForSyncHooks } from '../../weaver/tools/node/import-hook.js';
import { takeMessages } from '../../weaver/tools/node/thread-link.js';
import { helperOf } from '../channel/segments.js';
import { ChannelWriter } from '../channel/writer.js';
import type { Description } from '../probes/describe.js';
import { FileProber } from './file-prober.js';
import type { ProbedFunctions } from './selection.js';
import { WANTS_SOURCE_MAPS, whileBusy, type ThreadState } from './thread-state.js';
import { afterEachCall, wrap } from './wrap.js';

export interface ThreadData {
  readonly state: ThreadState;
  readonly port: MessagePort;
}

export interface ThreadHooks {
  initialize(data: ThreadData | undefined): void;
  load(url: string, context: LoadContext, next: NextLoad<Promise<Loaded>>): Promise<Loaded>;
}

interface SyncHooksApi {
  registerHooks(hooks: { load(url: string, context: LoadContext, next: NextLoad<Loaded>): Loaded }): {
    deregister(): void;
  };
}

export function hookModules(state: ThreadState, prober: FileProber, functions: ProbedFunctions): void {
  const noteSourceMaps = (): void => void (state.cells[WANTS_SOURCE_MAPS] = Number(process.sourceMapsEnabled));
  noteSourceMaps();
  afterEachCall(process, 'setSourceMapsEnabled', noteSourceMaps);
  afterEachCall(Module, 'setSourceMapsSupport', noteSourceMaps);
  // Every compiler in `require.extensions` calls this last.
  wrap(Module.prototype, '_compile', (compile, self, args) => {
    const text = { source: args[0], format: args[2] } as ModuleText;
    const probed = whileBusy(state, () => prober.probe(String(args[1]), text));
    if (probed) args[0] = probed.source;
    if (probed && text.format) args[2] = probed.format;
    return Reflect.apply(compile, self, args);
  });
  if (hasSoundSyncHooks()) hookImportsHere(state, prober);
  else hookImportsOnThread(state, functions);
}

// Node gives a module last to the hook that was registered last. So ours is registered again after each other one.

function hookImportsHere(state: ThreadState, prober: FileProber): void {
  const { registerHooks } = Module as unknown as SyncHooksApi;
  const load = (url: string, context: LoadContext, next: NextLoad<Loaded>): Loaded => {
    const isRequired = context.importAttributes === undefined;
    const loaded = next(url, context);
    return isRequired ? loaded : whileBusy(state, () => probeImported(url, loaded, prober));
  };
  let registration = registerHooks({ load });
  afterEachCall(Module, 'registerHooks', () => {
    registration.deregister();
    registration = registerHooks({ load });
  });
}

function hookImportsOnThread(state: ThreadState, functions: ProbedFunctions): void {
  const { register } = Module;
  const { port1, port2 } = new MessageChannel();
  const url = new URL('hooks-thread.mjs', pathToFileURL(__filename)).href;
  let count = 0;
  register(url, { data: { state, port: port2 } satisfies ThreadData, transferList: [port2] });
  afterEachCall(Module, 'register', () => register(`${url}?${++count}`));
  functions.catchUp = () => takeMessages<Map<number, Description>>(port1).forEach((probed) => functions.add(probed));
}

let onThread: { readonly prober: FileProber; latest?: ThreadHooks };

/** Runs on Node's thread for hooks, once for each registration. Such hooks cannot be taken out, so only the latest acts. */
export function hooksForThread(): ThreadHooks {
  const hooks: ThreadHooks = {
    initialize(data) {
      if (data) {
        const channel = new ChannelWriter(data.state.settings, helperOf(data.state.name, 'hooks'));
        onThread = { prober: new FileProber(data.state, channel, (functions) => data.port.postMessage(functions)) };
      }
      onThread.latest = hooks;
    },
    async load(url, context, next) {
      const loaded = await next(url, context);
      if (onThread.latest !== hooks) return loaded;
      return probeImported(url, withSourceForSyncHooks(url, context, loaded), onThread.prober);
    },
  };
  return hooks;
}

function probeImported(url: string, loaded: Loaded, prober: FileProber): Loaded {
  return weaveImported(url, loaded, {
    includes: prober.includes.bind(prober),
    weaveImported: prober.probe.bind(prober),
  });
}

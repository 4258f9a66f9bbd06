// Gives probes to the files that a program compiles by itself, as Jest, Vitest and jiti do.
import { fileURLToPath } from 'node:url';
import vm from 'node:vm';
import type { FileProber } from './file-prober.js';
import { whileBusy, type ThreadState } from './thread-state.js';
import { beforeEachCall } from './wrap.js';

interface CompileOptions {
  readonly filename?: unknown;
  readonly identifier?: unknown;
  readonly parsingContext?: object;
  readonly context?: object;
}

type Constructor = new (...args: unknown[]) => object;

/** `declareIn` gives another context the bindings that probes call. */
export function hookVm(state: ThreadState, prober: FileProber, declareIn: (context: object) => void): void {
  const probedScripts = new WeakSet<object>();

  /** Replaces the code, which is always the first argument. Gives the options if it has got probes. */
  function probe(args: unknown[], optionsIndex: number): CompileOptions | undefined {
    const given = args[optionsIndex];
    const options = ((typeof given === 'string' ? { filename: given } : given) ?? {}) as CompileOptions;
    const [source, name] = [args[0], options.filename ?? options.identifier];
    if (typeof source !== 'string' || typeof name !== 'string') return undefined;
    const path = name.startsWith('file:///') && !/%2f/i.test(name) ? fileURLToPath(name) : name;
    const probed = whileBusy(state, () => prober.probe(path, { source, format: undefined }));
    if (probed) args[0] = probed.source;
    return probed && options;
  }

  function declare(context: unknown): void {
    if (typeof context === 'object' && context && vm.isContext(context)) declareIn(context);
  }

  function hookClass(name: string, onProbed: (instance: object, options: CompileOptions) => void): void {
    const classes = vm as unknown as Record<string, Constructor | undefined>;
    if (!classes[name]) return;
    classes[name] = new Proxy(classes[name], {
      construct(type, args: unknown[], newTarget) {
        const options = probe(args, 1);
        const instance = Reflect.construct(type, args, newTarget) as object;
        if (options) onProbed(instance, options);
        return instance;
      },
    });
  }

  beforeEachCall(vm, 'runInThisContext', (args) => probe(args, 1));
  beforeEachCall(vm, 'runInContext', (args) => probe(args, 2) && declare(args[1]));
  beforeEachCall(vm, 'compileFunction', (args) => declare(probe(args, 2)?.parsingContext));
  beforeEachCall(vm.Script.prototype, 'runInContext', (args, script) => {
    if (probedScripts.has(script as object)) declare(args[0]);
  });
  hookClass('Script', (script) => probedScripts.add(script));
  hookClass('SourceTextModule', (_, { context }) => declare(context));
}

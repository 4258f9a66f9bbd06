/** Taken at load, because a test may stub the global later. */
const { process: runtime } = globalThis as { process?: { getBuiltinModule?: (name: string) => unknown } };

/** A `node:` module where the runtime has one. Asking at run time keeps bundlers and browsers from loading it. */
export function nodeBuiltin<Module>(name: `node:${string}`): Module | undefined {
  return runtime?.getBuiltinModule?.(name) as Module | undefined;
}

/** A `node:` module where the runtime has one. Asking at run time keeps bundlers and browsers from loading it. */
export function nodeBuiltin<Module>(name: `node:${string}`): Module | undefined {
  const runtime = globalThis as { process?: { getBuiltinModule?: (name: string) => unknown } };
  return runtime.process?.getBuiltinModule?.(name) as Module | undefined;
}

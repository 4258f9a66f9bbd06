// The weaver reads JavaScript, so its hooks must be registered after those of a loader such as tsx. But Node runs
// `--require`, which loads the agent, before `--import`, which loads the loader.
import Module from 'node:module';
import { join } from 'node:path';

interface CompilingModule {
  _compile(source: string, filename: string): (specifier: string) => Promise<unknown>;
}

const EVAL_FLAG = /^(-e|-p|-pe|--eval|--print)(=|$)/;
const COMPILED_LANGUAGE = /\.([cm]?ts|[jt]sx)$/;

/** Calls `register` when the program's loaders have been imported, and before its main module is. */
export function afterLoaders(register: () => void): void {
  const loaders = loaderSpecifiers();
  if (loaders.length === 0 || process.execArgv.some((flag) => EVAL_FLAG.test(flag))) return register();
  const { runMain } = Module;
  Module.runMain = (...args) => {
    Module.runMain = runMain;
    const start = (): void => {
      register();
      runMain(...args);
    };
    // Node then imports them itself. It finds them in its cache, and reports the error of one that has failed.
    void importInTurn(loaders).then(start, start);
  };
}

/** What `--import` names, up to the last that may be a loader. Those after it are the project's own, and get woven. */
function loaderSpecifiers(): string[] {
  const inEnvironment = process.env.NODE_OPTIONS?.match(/(?:"[^"]*"|[^\s"])+/g) ?? [];
  const flags = [...inEnvironment.map((flag) => flag.replaceAll('"', '')), ...process.execArgv];
  const specifiers = flags.flatMap((flag, index) =>
    flags[index - 1] === '--import' ? flag : (/^--import=(.+)/.exec(flag)?.[1] ?? []),
  );
  if (COMPILED_LANGUAGE.test(process.argv[1] ?? '')) return specifiers;
  const isPackage = (specifier: string): boolean => !/^(\.|\/|file:)/.test(specifier) || /node_modules/.test(specifier);
  return specifiers.slice(0, specifiers.findLastIndex(isPackage) + 1);
}

async function importInTurn(specifiers: readonly string[]): Promise<void> {
  // An `import()` in this file would look for packages beside cglib-ts, and not in the project.
  const filename = join(process.cwd(), '[cglib-ts]');
  const inProject = new Module(filename) as unknown as CompilingModule;
  const importFromProject = inProject._compile('return (specifier) => import(specifier);', filename);
  for (const specifier of specifiers) await importFromProject(specifier);
}

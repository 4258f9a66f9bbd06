import type { Advisor } from '../../../aop/advisors/advice.js';
import { CglibError } from '../../../support/error.js';
import { nodeBuiltin } from '../../../support/node-builtins.js';
import { addWovenAdvisors } from '../../runtime/woven-advisors.js';
import { checkIncludeOptions, type CheckedIncludeOptions, type IncludeOptions } from '../include.js';
import { isCollectingCoverage, type WovenOffsets } from './coverage-offsets.js';
import { correctCoverageOnExit } from './coverage.js';
import { FileWeaver } from './file-weaver.js';
import { needsHooksThread } from './hook-api.js';
import { weaveImported } from './import-hook.js';
import { node } from '../node-api.js';
import { hookRequire } from './require-hook.js';
import { isHooksThread, startHooksThread, takeMessages } from './thread-link.js';
import { refuseLoadedFiles, warnNotWoven } from './missed-files.js';

/** Options of {@link registerWeaver}. */
export interface RegisterOptions extends IncludeOptions {
  /** Advisors to add at once, as `addWovenAdvisors` does. */
  readonly advisors?: readonly Advisor[] | undefined;
}

const UNDER_JEST = 'Jest loads modules by itself, so registerWeaver() sees none. Use weaverJestTransformer().';
const UNDER_VITEST =
  "Vitest loads the project's own modules by itself, so registerWeaver() does not see them. Use weaverPlugin().";

let addRegistration: ((options: CheckedIncludeOptions) => void) | undefined;

/**
 * Weaves the modules that match `include` as Node loads them. Call it in a file given to `node --import` or `--require`.
 * It fails with `NOT_WOVEN` if such a module has been loaded already.
 *
 * @example
 * ```ts
 * import { registerWeaver } from 'cglib-ts/weaver';
 *
 * await registerWeaver({
 *   include: /\/src\/.+\.js$/,
 *   advisors: [{ pointcut: 'within(Cart)', advice: { before: (method) => console.log(method.name) } }],
 * });
 * ```
 */
// eslint-disable-next-line @typescript-eslint/require-await -- bad options reject, as callers of an awaited function expect
export async function registerWeaver(options: RegisterOptions): Promise<void> {
  const checked = checkIncludeOptions(options, 'registerWeaver()', ['advisors']);
  checkRuntime();
  if (isHooksThread()) return;
  checkTestRunner(checked);
  refuseLoadedFiles(checked);
  addWovenAdvisors(options.advisors ?? []);
  (addRegistration ??= installHooks())(checked);
}

function checkRuntime(): void {
  // Bun and Deno have Node's hook functions, but do not send every module through them.
  if (!nodeBuiltin('node:module') || 'Bun' in globalThis || 'Deno' in globalThis) {
    throw new CglibError(
      'UNSUPPORTED_RUNTIME',
      'registerWeaver() needs Node.js. Here, weave at build time with weaverPlugin() or weave().',
    );
  }
}

function checkTestRunner({ include }: CheckedIncludeOptions): void {
  // A child process of a test inherits JEST_WORKER_ID too, and can be woven. Only inside Jest's sandbox do Node's
  // functions come from another realm, and so fail `instanceof Function`.
  const isInJest = process.env.JEST_WORKER_ID && !(node('fs').readFileSync instanceof Function);
  const runner = /node_modules[\\/](?:\.bin[\\/])?(jest|vitest)(?:[\\/]|$)/.exec(process.argv[1] ?? '')?.[1];
  if (isInJest || runner === 'jest') throw new CglibError('UNSUPPORTED_RUNTIME', UNDER_JEST);
  if (runner !== 'vitest' && !('__vitest_worker__' in globalThis)) return;
  // Vitest leaves dependencies to Node, so a pattern for those does work.
  if (!include.source.includes('node_modules')) throw new CglibError('UNSUPPORTED_RUNTIME', UNDER_VITEST);
  warnNotWoven(UNDER_VITEST);
}

function installHooks(): (options: CheckedIncludeOptions) => void {
  const offsets: WovenOffsets[] = [];
  const weaver = new FileWeaver({
    wantsSourceMaps: () => node('process').sourceMapsEnabled,
    noteOffsets: (noted) => offsets.push(noted),
  });
  const port = needsHooksThread() ? startHooksThread() : undefined;
  if (!port) {
    node('module').registerHooks!({
      load(url, context, next) {
        const isRequired = context.importAttributes === undefined;
        const loaded = next(url, context);
        return isRequired ? loaded : weaveImported(url, loaded, weaver);
      },
    });
  }
  hookRequire(weaver);
  if (isCollectingCoverage()) {
    correctCoverageOnExit(() => [...(port ? takeMessages<WovenOffsets>(port) : []), ...offsets.splice(0)]);
  }
  return (options) => {
    weaver.add(options);
    port?.postMessage(options);
  };
}

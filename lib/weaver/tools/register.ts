import type { Advisor } from '../../aop/advice.js';
import { CglibError } from '../../support/error.js';
import { nodeBuiltin } from '../../support/node-builtins.js';
import type { HookData } from './hooks-thread.js';
import { fileFilter, type IncludeOptions } from './include.js';
import { weaveFile, weaveLoaded, type LoadSettings, type ModuleApi } from './node-loading.js';
import { addWovenAdvisors } from '../runtime/woven-advisors.js';

/** Options of {@link registerWeaver}. */
export interface RegisterOptions extends IncludeOptions {
  /** The same as calling `addWovenAdvisors` with them. */
  readonly advisors?: readonly Advisor[] | undefined;
}

interface CommonJsModule {
  _compile(source: string, filename: string, ...rest: unknown[]): unknown;
}

let registrations = 0;

/** Weaves the modules that match `include` as Node loads them. Await it in a file given to `node --import`. */
// eslint-disable-next-line @typescript-eslint/require-await -- bad options reject, as callers of an awaited function expect
export async function registerWeaver(options: RegisterOptions): Promise<void> {
  const settings: LoadSettings = { isIncluded: fileFilter(options), wantsSourceMaps: () => process.sourceMapsEnabled };
  const modules = nodeBuiltin<ModuleApi>('node:module');
  // Bun and Deno have these functions, but do not send every module through them.
  if (!modules || 'Bun' in globalThis || 'Deno' in globalThis) {
    throw new CglibError(
      'UNSUPPORTED_RUNTIME',
      'registerWeaver() needs Node.js. Here, weave at build time with weaverPlugin() or weave().',
    );
  }
  addWovenAdvisors(options.advisors ?? []);
  if (modules.registerHooks) {
    modules.registerHooks({ load: (url, context, next) => weaveLoaded(url, next(url, context), settings) });
    return;
  }
  const data: HookData = { include: options.include, wantsSourceMaps: process.sourceMapsEnabled };
  modules.register(`./hooks-thread.js?${registrations++}`, { parentURL: import.meta.url, data });
  hookRequire(modules.Module.prototype as unknown as CommonJsModule, settings);
}

/** The hooks of `module.register` never see `require`. */
function hookRequire(prototype: CommonJsModule, settings: LoadSettings): void {
  const compile = prototype._compile;
  prototype._compile = function (source, filename, ...rest) {
    return compile.call(this, weaveFile(filename, source, settings), filename, ...rest);
  };
}

import { CglibError } from '../../../support/error.js';
import { mayNeedWeaving } from '../../rewrite/options.js';
import { mapToSource } from '../../rewrite/source-maps.js';
import { checkIncludeOptions, isIncluded, optionsKey, rewriteIfNeeded, type IncludeOptions } from '../include.js';
import { weaverEsbuildPlugin } from './esbuild-plugin.js';
import { unmapAddedCode } from './vitest-coverage.js';

/** The part of a Vite or Rollup plugin that the weaver needs. */
export interface WeaverPlugin {
  /** The name under which the bundler reports the plugin's errors. */
  readonly name: string;
  /** Makes Vite run the plugin after those that compile. */
  readonly enforce: 'post';
  /** Called by the bundler for each module. Returns `null` if the module needs no change. */
  transform(source: string, id: string): { code: string; map: string } | null;
}

/** The `this` of the `config` hook, since Vite 7. It has a `rolldownVersion` if Vite uses Rolldown in place of esbuild. */
type ConfigContext = { readonly meta?: { readonly rolldownVersion?: string } } | undefined;

interface VitestContext {
  readonly vitest: {
    readonly config: { readonly coverage: { readonly enabled: boolean; readonly provider?: string } };
  };
}

/** Vite calls `transform` for these files too, while they are not yet JavaScript. */
const NOT_SCRIPT = /\.(css|less|s[ac]ss|styl|stylus|pcss|postcss|sss|html|json)$/;

/**
 * A Vite, Vitest and Rollup plugin that weaves at build time. The program then calls `addWovenAdvisors`.
 *
 * @example
 * ```ts
 * import { weaverPlugin } from 'cglib-ts/weaver';
 *
 * export default { plugins: [weaverPlugin({ include: /\/src\/.+\.ts$/ })] };
 * ```
 */
export function weaverPlugin(options: IncludeOptions): WeaverPlugin {
  const checked = checkIncludeOptions(options, 'weaverPlugin()');
  let prebundledFolder: string | undefined;
  let hasV8Coverage = (): boolean => false;
  const plugin: WeaverPlugin = {
    name: 'cglib-ts:weaver',
    // After the plugins that turn TypeScript, JSX and components into JavaScript.
    enforce: 'post',
    transform(source, id) {
      const [path] = id.split('?');
      const isScript = /[?&]html-proxy.*\.js$/.test(id) || !(NOT_SCRIPT.test(path) || NOT_SCRIPT.test(id));
      // Pre-bundled dependencies were woven while Vite bundled them. One of them is this package, which must not be.
      const isPrebundled = prebundledFolder !== undefined && path.startsWith(prebundledFolder);
      if (id.startsWith('\0') || !isScript || isPrebundled || !isIncluded(path, checked)) return null;
      const rewritten = rewriteIfNeeded(source, path, checked);
      if (!rewritten) return null;
      // The bundler joins this map to the earlier ones itself.
      const woven = { code: rewritten.editor.toString(), map: mapToSource(rewritten, path) };
      const { code, map } = hasV8Coverage() ? unmapAddedCode(woven, rewritten, path) : woven;
      return { code, map: JSON.stringify(map) };
    },
  };
  const viteHooks = {
    // Vite builds workers, and bundles the dev server's dependencies, without the plugins of the main build.
    config(this: ConfigContext): object {
      // Vite bundles the dependencies again when the name of one of these plugins changes.
      const name = `${plugin.name} ${optionsKey(checked)}`;
      const optimizeDeps = this?.meta?.rolldownVersion
        ? { rolldownOptions: { plugins: [{ name, transform: transformDependency }] } }
        : { esbuildOptions: { plugins: [{ ...weaverEsbuildPlugin(checked), name }] } };
      return { optimizeDeps, ssr: { optimizeDeps }, worker: { plugins: () => [plugin] } };
    },
    configResolved({ cacheDir, plugins }: { cacheDir: string; plugins: readonly { name: string }[] }): void {
      prebundledFolder = `${cacheDir}/deps`;
      // That plugin adds Istanbul's counters, and Vitest puts it after ours. The counters must go into the code as it was
      // written, so our hook moves behind it.
      if (plugins.some(({ name }) => name === 'vitest:coverage-transform')) {
        Object.assign(vitePlugin, { transform: { order: 'post', handler: plugin.transform } });
      }
    },
    configureVitest({ vitest }: VitestContext): void {
      hasV8Coverage = () => vitest.config.coverage.enabled && vitest.config.coverage.provider === 'v8';
    },
  };
  /** Only plain JavaScript can be woven here, because Rolldown compiles TypeScript and JSX after its plugins have run. */
  const transformDependency: WeaverPlugin['transform'] = (source, id) => {
    if (/\.[cm]?js$/.test(id)) return plugin.transform(source, id);
    if (!/\.([cm]?ts|[jt]sx)$/.test(id) || !isIncluded(id, checked) || !mayNeedWeaving(source, checked)) return null;
    throw new CglibError(
      'NOT_WOVEN',
      `Cannot weave ${id} while Vite bundles dependencies, because it is not compiled yet. ` +
        'List its package in optimizeDeps.exclude, or leave it out of "include".',
    );
  };
  const vitePlugin = { ...plugin, ...viteHooks };
  return vitePlugin;
}

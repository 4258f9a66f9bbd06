import { checkIncludeOptions, isIncluded, type IncludeOptions } from '../include.js';
import { node } from '../node-api.js';
import { ownUrl } from '../own-files.js';

/** The part of a webpack plugin that the weaver needs. */
export interface WeaverWebpackPlugin {
  /** Called by webpack. Adds the weaver's loader to the rules. */
  apply(compiler: { options: { module: { rules: unknown[] } } }): void;
}

/**
 * A webpack plugin that weaves at build time, after all other loaders. The program then calls `addWovenAdvisors`.
 *
 * @example
 * ```ts
 * import { weaverWebpackPlugin } from 'cglib-ts/weaver';
 *
 * export default { plugins: [weaverWebpackPlugin({ include: /\/src\/.+\.ts$/ })] };
 * ```
 */
export function weaverWebpackPlugin(options: IncludeOptions): WeaverWebpackPlugin {
  const checked = checkIncludeOptions(options, 'weaverWebpackPlugin()');
  const { reach, addMembers } = checked;
  // The options go in the loader's query, which is part of webpack's cache key. They are encoded because a `!` in
  // them would end the loader's name.
  const json = Buffer.from(JSON.stringify({ reach, addMembers })).toString('base64url');
  // In a request, webpack takes `#` and `?` for the end of the path unless a null character escapes them.
  const loader = node('url').fileURLToPath(ownUrl('build/webpack-loader')).replace(/[#?]/g, '\0$&');
  return {
    apply(compiler) {
      compiler.options.module.rules.push({
        enforce: 'post',
        test: (path: string) => isIncluded(path, checked),
        use: `${loader}?json=${json}`,
      });
    },
  };
}

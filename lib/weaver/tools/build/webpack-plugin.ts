import { checkIncludeOptions, isIncluded, type IncludeOptions } from '../include.js';
import { node } from '../node-api.js';
import { ownUrl } from '../own-files.js';

/** The part of a webpack plugin that the weaver needs. */
export interface WeaverWebpackPlugin {
  apply(compiler: { options: { module: { rules: unknown[] } } }): void;
}

/** A webpack plugin that weaves at build time, after all other loaders. The program then calls `addWovenAdvisors`. */
export function weaverWebpackPlugin(options: IncludeOptions): WeaverWebpackPlugin {
  const checked = checkIncludeOptions(options);
  const { reach, addMembers } = checked;
  // As text they are part of each module's key in webpack's cache. Encoded, they hold no `!`, which ends a loader.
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

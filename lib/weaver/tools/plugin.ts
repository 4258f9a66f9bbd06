import { fileFilter, type IncludeOptions } from './include.js';
import { rewriteModule } from '../rewrite/rewrite-module.js';
import { mapToSource } from '../rewrite/source-maps.js';

/** The part of a Vite or Rollup plugin that the weaver needs. */
export interface WeaverPlugin {
  readonly name: string;
  readonly enforce: 'post';
  transform(source: string, id: string): { code: string; map: string } | null;
}

/** Vite sends these through `transform` too, and they are not JavaScript by then. */
const NOT_SCRIPT = /\.(css|less|s[ac]ss|styl|stylus|pcss|postcss|sss|html|json)$/;

/** A Vite and Rollup plugin that weaves at build time. The program then calls `addWovenAdvisors`. */
export function weaverPlugin(options: IncludeOptions): WeaverPlugin {
  const isIncluded = fileFilter(options);
  return {
    name: 'cglib-ts:weaver',
    // After the plugins that turn TypeScript, JSX and components into JavaScript.
    enforce: 'post',
    transform(source, id) {
      const [path] = id.split('?');
      const isScript = /[?&]html-proxy.*\.js$/.test(id) || !(NOT_SCRIPT.test(path) || NOT_SCRIPT.test(id));
      if (id.startsWith('\0') || !isScript || !isIncluded(path, source)) return null;
      const rewritten = rewriteModule(source, path);
      // The bundler joins this map to the earlier ones itself.
      return rewritten.isChanged
        ? { code: rewritten.editor.toString(), map: JSON.stringify(mapToSource(rewritten, path)) }
        : null;
    },
  };
}

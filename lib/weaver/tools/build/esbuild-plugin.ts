import type { AnyNode } from 'acorn';
import type MagicString from 'magic-string';
import type { CglibError } from '../../../support/error.js';
import { mayNeedWeaving, type CheckedRewriteOptions } from '../../rewrite/options.js';
import type { RewrittenModule } from '../../rewrite/rewrite-module.js';
import { mapToOriginal } from '../../rewrite/source-maps.js';
import { checkIncludeOptions, isIncluded, rewriteIfNeeded, type IncludeOptions } from '../include.js';
import { withInlineMap } from '../inline-map.js';
import { node } from '../node-api.js';
import { editNodes, mapThrough } from './second-pass.js';

/** The part of an esbuild plugin that the weaver needs. */
export interface WeaverEsbuildPlugin {
  /** The name under which esbuild reports the plugin's errors and warnings. */
  readonly name: string;
  /** Called by esbuild, once for each build. */
  setup(build: object): void;
}

interface BuildOptions extends Readonly<Record<string, unknown>> {
  readonly loader?: Readonly<Record<string, string>>;
  readonly absWorkingDir?: string;
  metafile?: boolean;
}

/** The part of esbuild's `PluginBuild` that is used, as esbuild is no dependency of this package. */
interface Build {
  readonly initialOptions: BuildOptions;
  readonly esbuild: { build(options: BuildOptions): Promise<{ outputFiles: { text: string }[] }> };
  onLoad(
    options: { filter: RegExp; namespace: string },
    load: (file: { path: string; with?: { type?: string } }) => Promise<object | undefined>,
  ): void;
  onEnd(finish: (result: { metafile?: { inputs: object } }) => object): void;
}

/** The options that affect how one file is compiled. The main build applies the others, such as `target`, after weaving. */
const SYNTAX_OPTION = /^(absWorkingDir|keepNames|loader|tsconfig(Raw)?|jsx\w*)$/;

const TAKEN =
  'an earlier plugin loaded it. Leave the file out of "include", and call weave() in that plugin if it needs advice.';

/**
 * An esbuild plugin that weaves at build time. The program then calls `addWovenAdvisors`.
 *
 * @example
 * ```ts
 * import { weaverEsbuildPlugin } from 'cglib-ts/weaver';
 *
 * const plugins = [weaverEsbuildPlugin({ include: /\/src\/.+\.ts$/ })];
 * export const buildOptions = { entryPoints: ['src/main.ts'], bundle: true, keepNames: true, plugins };
 * ```
 */
export function weaverEsbuildPlugin(options: IncludeOptions): WeaverEsbuildPlugin {
  const checked = checkIncludeOptions(options, 'weaverEsbuildPlugin()');
  return {
    name: 'cglib-ts:weaver',
    setup(build: Build) {
      const isWanted = (path: string): boolean =>
        /^[jt]sx?$/.test(loaderOf(path, build.initialOptions)) && isIncluded(path, checked);
      const seen = new Set<string>();
      build.onLoad({ filter: /./, namespace: 'file' }, async ({ path, with: attributes }) => {
        seen.add(path);
        return isWanted(path) && !attributes?.type ? load(path, build, checked) : undefined;
      });
      // The list of the build's inputs is the only trace of a file that an earlier plugin loaded.
      build.initialOptions.metafile = true;
      build.onEnd(({ metafile }) => {
        const folder = build.initialOptions.absWorkingDir ?? '';
        const paths = Object.keys(metafile?.inputs ?? {}).map((input) => node('path').resolve(folder, input));
        const missed = paths.filter((path) => !seen.has(path) && isWanted(path) && node('fs').existsSync(path));
        const needed = missed.filter((path) => mayNeedWeaving(node('fs').readFileSync(path, 'utf8'), checked));
        return { errors: needed.map((path) => ({ text: `${path} is not woven: ${TAKEN}` })) };
      });
    },
  };
}

async function load(path: string, build: Build, options: CheckedRewriteOptions): Promise<object | undefined> {
  const source = await node('fs').promises.readFile(path, 'utf8');
  if (!mayNeedWeaving(source, options)) return undefined;
  const loader = loaderOf(path, build.initialOptions);
  const rewritten = await rewriteFile(source, path, loader, build, options);
  if (!rewritten) return undefined;
  let code = rewritten.editor.toString();
  let map = build.initialOptions.sourcemap ? mapToOriginal(rewritten, path) : undefined;
  // A name that is imported and exported again may be a type, which has no value to export. esbuild accepts that only
  // in TypeScript, so a file with an export list is handed back as TypeScript.
  const staysTypeScript = loader.startsWith('ts') && /^export \{/m.test(rewritten.editor.original);
  if (staysTypeScript) {
    const editor = editNodes(code, path, bracketComparison);
    [code, map] = [editor.toString(), map && mapThrough(editor, map)];
  }
  return { contents: map ? withInlineMap(code, map) : code, loader: staysTypeScript ? 'ts' : 'js' };
}

/** JavaScript is woven as it was written, unless it has syntax that only esbuild reads, such as decorators. */
async function rewriteFile(
  source: string,
  path: string,
  loader: string,
  build: Build,
  options: CheckedRewriteOptions,
): Promise<RewrittenModule | undefined> {
  try {
    if (loader === 'js') return rewriteIfNeeded(source, path, options);
  } catch (error) {
    if ((error as CglibError).code !== 'PARSE_ERROR') throw error;
  }
  return rewriteIfNeeded(await compile(path, build), path, options);
}

/** TypeScript would read `f(a < b, c > (d || e))` as one argument, a call of the generic function `a`. */
function bracketComparison(node: AnyNode, editor: MagicString): boolean {
  if (node.type === 'BinaryExpression' && node.operator === '<') {
    editor.appendRight(node.start, '(').prependLeft(node.end, ')');
  }
  return true;
}

function loaderOf(path: string, { loader = {} }: BuildOptions): string {
  const [longest] = Object.keys(loader)
    .filter((extension) => path.endsWith(extension))
    .sort((one, other) => other.length - one.length);
  return loader[longest] ?? /\.[cm]?([jt]sx?)$/.exec(path)?.[1] ?? '';
}

/**
 * esbuild has no hook after its own compiler, so the plugin compiles the file first. It runs a small build, because
 * `esbuild.transform` would not read tsconfig.json.
 */
async function compile(path: string, { esbuild, initialOptions }: Build): Promise<string> {
  const { outputFiles } = await esbuild.build({
    ...Object.fromEntries(Object.entries(initialOptions).filter(([name]) => SYNTAX_OPTION.test(name))),
    entryPoints: [path],
    // This file is never written. It makes the paths in the source map relative to the source's folder.
    outfile: `${path}.js`,
    write: false,
    sourcemap: initialOptions.sourcemap ? 'inline' : false,
    supported: { decorators: false },
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}

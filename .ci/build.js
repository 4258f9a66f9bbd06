// Builds dist/ from lib/:
//
//   dist/**.js        ES modules, for Node and for bundlers. A few chunks, as Node pays for each file that it imports.
//   dist/cjs/**.js    The same as CommonJS, for loaders that cannot `require` an ES module, such as Jest's.
//   dist/cli/agent/   What the command puts into a program. It is CommonJS, which can be loaded into a realm of its own.
//   dist/cjs/**.d.ts  The only declarations. The ES entries re-export them, so `import` and `require` share their types.
//
// The bundler is Rollup because it leaves `const` and `class` alone. Others write `var`, which V8 cannot fold.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const require = createRequire(import.meta.url);
const sourceOf = (name) => join(ROOT, 'lib', `${name}.ts`);

const ENTRIES = Object.keys(require('../package.json').exports)
  .filter((path) => path !== './package.json')
  .map((path) => posix.join(path, 'index'));
/** Node and webpack load these by their paths, which lib/weaver/tools/own-files.ts works out from that of its chunk. */
const LOADED_BY_TOOLS = ['weaver/tools/node/hooks-thread', 'weaver/tools/build/webpack-loader'];
const COMMAND = 'cli/main';
/** The entries of the command's agent, and the two files that Node itself loads, which stay as they are written. */
const AGENT = ['agent', 'children', 'sampler'];
const AGENT_STARTERS = { 'preload.cts': 'preload.cjs', 'hooks-thread.mts': 'hooks-thread.mjs' };

/** A module goes into the first chunk whose roots import it, so an entry loads nothing of the chunks after its own. */
const CHUNKS = {
  core: ['index'],
  'aop/aop': ['aop/index'],
  // Apart from the rest of the weaver, so that a program woven at build time ships no parser.
  'weaver/runtime': ['weaver/runtime/woven-advisors'],
  'inspect/inspect': ['inspect/index'],
  'weaver/tools/weaver': ['weaver/index'],
  'advice/advice': ['advice/index'],
};

/** magic-string and devalue have no CommonJS builds, so ours holds a copy of them and of what they import. */
const COPIED_INTO_COMMONJS = ['magic-string', '@jridgewell/sourcemap-codec', 'devalue'];

/** Jest's jsdom has no TextDecoder, and magic-string makes one as it loads. */
const TEXT_DECODER = "const TextDecoder = globalThis.TextDecoder ?? process.getBuiltinModule('node:util').TextDecoder;";

const typescript = {
  name: 'typescript',
  resolveId(id, importer) {
    if (isAbsolute(id)) return id;
    if (!id.startsWith('.')) return null;
    return resolve(dirname(importer), importer.endsWith('.ts') ? id.replace(/\.js$/, '.ts') : id);
  },
  transform: (source, id) =>
    id.endsWith('.ts')
      ? transform(source, {
          loader: 'ts',
          target: 'es2022',
          sourcemap: true,
          sourcefile: id,
          tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
        }).then(({ code, map }) => ({ code, map }))
      : null,
};

function packages(copied) {
  const licenceOf = (name) => readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8');
  return {
    name: 'packages',
    resolveId: (id) => (copied.includes(id) ? fileURLToPath(import.meta.resolve(id)) : false),
    intro: ({ moduleIds }) => (moduleIds.some((id) => !id.endsWith('.ts')) ? TEXT_DECODER : ''),
    generateBundle() {
      const source = copied.map((name) => `This build holds a copy of ${name}.\n\n${licenceOf(name)}`).join('\n');
      if (source) this.emitFile({ type: 'asset', fileName: 'THIRD-PARTY-LICENSES.txt', source });
    },
  };
}

function chunkAssigner(inputs) {
  let chunks;
  return (id, { getModuleInfo }) => {
    chunks ??= Object.entries(CHUNKS).map(([name, roots]) => {
      const modules = new Set(roots.map(sourceOf));
      for (const module of modules) getModuleInfo(module).importedIds.forEach((imported) => modules.add(imported));
      return { name, modules };
    });
    return inputs.includes(id) ? undefined : chunks.find(({ modules }) => modules.has(id))?.name;
  };
}

function onwarn(warning) {
  if (warning.code !== 'CIRCULAR_DEPENDENCY') throw new Error(warning.message);
}

async function bundle(format, folder, copied) {
  const names = format === 'es' ? [...ENTRIES, ...LOADED_BY_TOOLS, COMMAND] : ENTRIES;
  const input = Object.fromEntries(names.map((name) => [name, sourceOf(name)]));
  const build = await rollup({
    input,
    plugins: [typescript, packages(copied)],
    preserveEntrySignatures: 'strict',
    // Shaking would rewrite functions, and hide unused code from the coverage report.
    treeshake: false,
    onwarn,
  });
  await build.write({
    format,
    dir: join(ROOT, folder),
    chunkFileNames: '[name].js',
    manualChunks: chunkAssigner(Object.values(input)),
    banner: ({ name }) => (name === COMMAND ? '#!/usr/bin/env node' : ''),
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    generatedCode: { preset: 'es2015', symbols: false },
    esModule: true,
    interop: 'compat',
    sourcemap: true,
    // lib/ is in the package.
    sourcemapExcludeSources: copied.length === 0,
  });
  if (format !== 'es') return;
  chmodSync(join(ROOT, `dist/${COMMAND}.js`), 0o755);
  await bundleAgent();
}

async function bundleAgent() {
  const dir = join(ROOT, 'dist/cli/agent');
  const build = await rollup({
    input: Object.fromEntries(AGENT.map((name) => [name, sourceOf(`cli/agent/${name}`)])),
    plugins: [typescript, packages(COPIED_INTO_COMMONJS.filter((name) => name !== 'devalue'))],
    treeshake: { moduleSideEffects: false },
    onwarn,
  });
  const names = { entryFileNames: '[name].cjs', chunkFileNames: '[name].cjs' };
  await build.write({ format: 'cjs', dir, ...names, generatedCode: { preset: 'es2015', symbols: false } });
  for (const [source, name] of Object.entries(AGENT_STARTERS)) {
    const { code } = await transform(readFileSync(join(ROOT, 'lib/cli/agent', source), 'utf8'), { loader: 'ts' });
    writeFileSync(join(dir, name), `'use strict';\n${code}`);
  }
}

async function declare() {
  const args = [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly', '--outDir', 'dist/cjs'];
  const [status] = await once(spawn(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }), 'exit');
  if (status !== 0) process.exitCode = 1;
}

/** Under `"module": "node16"`, TypeScript refuses the types of an ES-only package in CommonJS. No public type uses them. */
function excuseCopiedImports(folder) {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    const text = readFileSync(join(folder, name), 'utf8');
    const excused = text.replace(/^import .* from '(.*)';$/gm, (line, id) =>
      COPIED_INTO_COMMONJS.includes(id) ? `// @ts-ignore\n${line}` : line,
    );
    if (excused !== text) writeFileSync(join(folder, name), excused);
  }
}

async function buildAll() {
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  await Promise.all([declare(), bundle('es', 'dist', []), bundle('cjs', 'dist/cjs', COPIED_INTO_COMMONJS)]);
  excuseCopiedImports(join(ROOT, 'dist/cjs'));
  writeFileSync(join(ROOT, 'dist/cjs/package.json'), '{ "type": "commonjs", "sideEffects": false }\n');
  for (const name of ENTRIES) {
    const path = posix.relative(posix.dirname(name), `cjs/${name}.js`);
    writeFileSync(join(ROOT, `dist/${name}.d.ts`), `export * from './${path}';\n`.replace('./../', '../'));
  }
}

// `--quick` writes only the ES modules, which is all that most specs and the benchmarks load.
await (process.argv.includes('--quick') ? bundle('es', 'dist', []) : buildAll());

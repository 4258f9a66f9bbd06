import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

// Once released, a name has to stay.
const EXPORTS = {
  'cglib-ts': `CglibError ClassLoader Enhancer Factory Method MethodProxy NoOp and declaredBy defineInterface dispatcher
    fixedValue getInterfaces getInvocationHandler getProxyClass isAsync isProxyClass lazyLoader mixin named
    newProxyInstance not ofKind or`,
  'cglib-ts/aop': `After AfterReturning AfterThrowing Around Before ProxyFactory advise advisorFor advisorsOf annotatedWith
    autoProxy createAnnotation currentProxy explain getAnnotation getAnnotations getParameterAnnotations getTarget
    hotSwappableTarget instrument lazyTarget unmatchedAdvisors`,
  'cglib-ts/advice': `CacheEvict CachePut Cacheable Order Resilient Secured Transactional TransactionalAdvisor cached
    currentSignal logged resilient secured timed traced transactional unsafeTestAdvisors`,
  'cglib-ts/inspect': 'functionFields inspectClass',
  'cglib-ts/weaver': `addWovenAdvisors registerWeaver unmatchedAdvisors weave weaverEsbuildPlugin weaverJestTransformer
    weaverPlugin weaverWebpackPlugin`,
  'cglib-ts/nestjs': 'AopModule',
};

/** For the browser, where any `node:` import is an error. */
async function bundle(...entries) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: entries.map((entry) => `export * from '${entry}';`).join(''), resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
  const packages = Object.keys(metafile.inputs).flatMap((path) => /node_modules\/([^/]+)/.exec(path)?.[1] ?? []);
  return { bytes: gzipSync(outputFiles[0].contents).length, packages: [...new Set(packages)] };
}

function declarationOf(entry) {
  return join(ROOT, 'dist', entry.slice('cglib-ts'.length), 'index.d.ts');
}

describe('the entries', (test) => {
  for (const [entry, names] of Object.entries(EXPORTS)) {
    test(`${entry} exports these names and no others`, async () => {
      assert.equal(Object.keys(await import(entry)), names.split(/\s+/));
    });
  }

  test('are all that the package exposes', () => {
    const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const entries = Object.keys(exports).map((path) => path.replace('.', 'cglib-ts'));
    assert.equal(entries, [...Object.keys(EXPORTS), 'cglib-ts/package.json']);
  });

  test('the core and AOP load astring, and no other package or node: module', async () => {
    assert.equal((await bundle('cglib-ts')).packages, ['astring']);
    assert.equal((await bundle('cglib-ts/aop')).packages, ['astring']);
    assert.equal((await bundle('cglib-ts/inspect')).packages.includes('acorn'), true);
  });

  test('the core is under 27 KB, bundled, minified and gzipped', async () => {
    const [core, both] = [await bundle('cglib-ts'), await bundle('cglib-ts', 'cglib-ts/aop')];
    console.log(`\ncglib-ts: ${core.bytes} bytes gzipped; with cglib-ts/aop: ${both.bytes}`);
    assert.ok(core.bytes < 27_000, `${core.bytes} bytes`);
  });

  test('every export has a doc comment', () => {
    const files = Object.keys(EXPORTS).map(declarationOf);
    const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: [] });
    const checker = program.getTypeChecker();
    const exported = files.flatMap((file) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
    );
    const bare = exported.filter(
      (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
    );
    assert.ok(exported.length > 40);
    assert.equal(
      bare.map(({ name }) => name),
      [],
    );
  });

  test('no declaration uses the type any', () => {
    const hasAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny);
    const files = readdirSync(join(ROOT, 'dist'), { recursive: true }).filter((name) => name.endsWith('.d.ts'));
    const parse = (name) =>
      ts.createSourceFile(name, readFileSync(join(ROOT, 'dist', name), 'utf8'), ts.ScriptTarget.Latest);
    assert.ok(files.length > 0);
    assert.equal(
      files.filter((name) => hasAny(parse(name))),
      [],
    );
  });

  test('the lockfile names no registry host', () => {
    assert.not.match(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'), /"resolved": "[^"]*:/);
  });
});

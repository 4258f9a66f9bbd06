import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject, setupFiles } from './harness.js';
import { ADVISED, assertRuns, shop } from './shop.js';

const app = (dependencyType, files) => ({
  ...shop({ type: 'module', dependencyType, first: `import './advisors'; ` }),
  ...setupFiles('docs/setup.md', 'Advisors in a build'),
  ...setupFiles('docs/setup.md', 'Vite'),
  ...files,
});

const page = (script) => `<script type="module" src="${script}"></script>`;

/** Saves the modules that the dev server would send to a browser, and runs them. */
const RUN_AS_SERVED = `
  import { mkdirSync, writeFileSync } from 'node:fs';
  const { createServer } = await import(process.argv[2]);
  const server = await createServer({ logLevel: 'error', server: { middlewareMode: true, ws: false, watch: null } });
  const urls = ['/src/main.ts'];
  mkdirSync('served', { recursive: true });
  for (const [index, url] of urls.entries()) {
    const { code } = await server.transformRequest(url);
    writeFileSync('served/' + index + '.js', code.replace(/(from|import) ?["'](\\/[^"']+)["']/g, (_, word, imported) => {
      if (!urls.includes(imported)) urls.push(imported);
      return word + ' "./' + urls.indexOf(imported) + '.js"';
    }));
  }
  await server.close();
  await import('./served/0.js');`;

const RUN_ON_SERVER = `
  const { createServer } = await import(process.argv[2]);
  const server = await createServer({ logLevel: 'error', server: { middlewareMode: true, ws: false, watch: null } });
  await server.ssrLoadModule('/src/main.ts');
  await server.close();`;

const assertAdvised = ({ stdout }) => assert.is(stdout.slice(0, ADVISED.length), ADVISED);

// Up to version 7, Vite bundles dependencies with esbuild, and from 8 with Rolldown.
for (const vite of ['vite', 'vite-6']) {
  describe(vite, (test) => {
    const build = ({ tool }, ...args) => tool(vite, 'vite', ['build', '--sourcemap', '--target', 'es2022', ...args]);

    for (const type of ['module', 'commonjs']) {
      test(`weaves a ${type} dependency in the dev server`, () =>
        inPackedProject(
          app(type, { 'index.html': page('/src/main.ts'), 'run.js': RUN_AS_SERVED }),
          [vite],
          ({ node }) => assertAdvised(node(['run.js', vite])),
        ));
    }

    test('weaves a worker in a build', () => {
      const files = {
        'index.html': page('/start.js'),
        'start.js': `new Worker(new URL('./src/main.ts', import.meta.url), { type: 'module' });`,
      };
      return inPackedProject(app('commonjs', files), [vite], (project) => {
        build(project);
        const worker = readdirSync(join(project.cwd, 'dist/assets')).find((name) => /^main.*\.js$/.test(name));
        assertRuns(project.node(['--enable-source-maps', `dist/assets/${worker}`]));
      });
    });

    test('weaves a dependency on the server, in a build and in development', () =>
      inPackedProject(app('module', { 'run.js': RUN_ON_SERVER }), [vite], (project) => {
        build(project, '--ssr', 'src/main.ts');
        assertRuns(project.node(['--enable-source-maps', 'dist/main.js']));
        assertAdvised(project.node(['run.js', vite]));
      }));
  });
}

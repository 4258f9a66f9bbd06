// The code in the manual is type-checked and run.
//
// A ts or js block that starts with `// name.ext` is a file of its own; a page's other ts blocks form one module,
// whose `// →` comments are its output. A console block is a command and its output. A `js generated` block is
// part of the source that the page's `enhancer` generates. A block marked `setup`, as in `ts setup`, is a named file
// that a check in spec/tools or spec/servers takes from the page and gives to the real tool. Blocks can import the
// dev dependencies. Each `@example` in a doc comment counts as a page of its own. A diff block, which shows the move from
// another library, is not run.
import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as assert from 'uvu/assert';
import { cglib, withoutTimes } from '../support/command.js';
import { blocksOf, docExamples } from '../support/manual.js';
import { ROOT, inFolder, runNode } from '../support/processes.js';
import { describe } from '../support/suites.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = [
  'README.md',
  ...['docs', 'docs/recipes'].flatMap((folder) =>
    readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith('.md') ? `${folder}/${name}` : [])),
  ),
];

function codeOf(page) {
  const code = { files: {}, main: '', commands: [], generated: [] };
  for (const { language, text, name, isSetup } of blocksOf(page)) {
    if (isSetup) continue;
    if (name) code.files[name] = text;
    else if (language === 'ts') code.main += text;
    else if (language === 'console') code.commands.push(text);
    else if (language === 'js generated') code.generated.push(text);
    else assert.ok(['sh', 'diff'].includes(language), `${page} has a block that nothing checks`);
  }
  return code;
}

const code = new Map(pages.map((page) => [page, codeOf(page)]));
// The README traces the program that the command's page lists.
code.get('README.md').files['shop.js'] = code.get('docs/command.md').files['shop.js'];
for (const { path, text } of docExamples()) code.set(path, { files: {}, main: text, commands: [], generated: [] });

// `PAGES='docs/aop.md lib/aop'` runs only the code whose path starts with one of these.
const wanted = process.env.PAGES?.split(' ') ?? [''];
for (const page of code.keys()) if (!wanted.some((start) => page.startsWith(start))) code.delete(page);

const project = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, target: 'es2022', module: 'nodenext', types: ['node'], skipLibCheck: true },
  }),
};
for (const [page, { files, main, generated }] of code) {
  const source = generated.length > 0 ? 'export const generated = enhancer.toSource();' : 'export {};';
  for (const [name, text] of Object.entries({ ...files, 'main.ts': main + source })) project[`${page}/${name}`] = text;
}

const OWN_COMMAND = '$ npx cglib-ts ';

/** It prints to standard error. Its times differ from run to run, and the widths of its columns with them. */
function checkOwnCommand(text, options) {
  const [, line, output] = /^(.*)\n([^]*)/.exec(text.slice(OWN_COMMAND.length));
  const args = line.match(/'.*?'|\S+/g).map((word) => word.replaceAll("'", ''));
  const steady = (printed) => withoutTimes(printed).replace(/ +/g, ' ');
  assert.fixture(steady(cglib(args, options).stderr), steady(output), line);
}

function checkPage(page, cwd) {
  const { main, commands, generated } = code.get(page);
  const options = { cwd, env: { FORCE_COLOR: '0' } };
  const expected = Array.from(main.matchAll(/\/\/ → (.*)/g), ([, line]) => `${line}\n`).join('');
  if (main) assert.fixture(runNode(['main.js'], options).stdout, expected, page);
  for (const text of commands.filter((text) => text.startsWith(OWN_COMMAND))) checkOwnCommand(text, options);
  for (const text of commands.filter((text) => !text.startsWith(OWN_COMMAND))) {
    const [, args, output] = /^\$ node (.*)\n([^]*)/.exec(text);
    assert.fixture(withoutTimes(runNode(args.split(' '), options).stdout), withoutTimes(output), page);
  }
  for (const text of generated) {
    const { stdout } = runNode(['-e', 'import("./main.js").then((page) => console.log(page.generated))'], options);
    assert.ok(text.length > 0 && stdout.includes(text), `${page} should show a part of:\n${stdout}`);
  }
}

const anchorsOf = (text) =>
  Array.from(text.matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the manual', (test) => {
  test('has code that type-checks and prints what it says', () =>
    inFolder(project, (folder) => {
      mkdirSync(join(folder, 'node_modules'));
      symlinkSync(ROOT, join(folder, 'node_modules/cglib-ts'), 'junction');
      for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !name.startsWith('.'))) {
        symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
      }
      runNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', folder]);
      for (const page of code.keys()) checkPage(page, join(folder, page));
    }));

  test('has no setup block that the checks of the tools pass over', () => {
    const checks = ['spec/tools', 'spec/servers'].flatMap((folder) =>
      readdirSync(join(ROOT, folder)).map((name) => read(`${folder}/${name}`)),
    );
    for (const page of pages) {
      for (const { heading, name } of blocksOf(page).filter(({ isSetup }) => isSetup)) {
        assert.ok(name, `A setup block under "${heading}" in ${page} should start with its file name`);
        const takesIt = (check) =>
          check.includes(`setupFiles('${page}')`) || (check.includes(`'${page}'`) && check.includes(`'${heading}'`));
        assert.ok(checks.some(takesIt), `No check in spec/tools takes "${heading}" from ${page}`);
      }
    }
  });

  test('has no broken link', () => {
    for (const page of [...pages, 'CHANGELOG.md', 'spec/README.md', 'benchmarks/README.md']) {
      for (const [, path, anchor] of read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
        const target = path ? join(dirname(page), path) : page;
        assert.ok(existsSync(join(ROOT, target)), `${page} links to ${path}`);
        if (anchor) assert.ok(anchorsOf(read(target)).includes(anchor), `${page} links to ${path}#${anchor}`);
      }
    }
  });

  test('lists every error code', () => {
    const declared = Array.from(read('lib/support/error.ts').matchAll(/\| '(\w+)'/g), ([, name]) => name);
    const listed = Array.from(read('docs/limits.md').matchAll(/^\| `(?!CGLIB_)([A-Z_]+)`/gm), ([, name]) => name);
    assert.ok(declared.length > 0);
    assert.equal(listed, declared);
  });

  test('starts with an example that intercepts a real class and prints its source', () => {
    const { stdout } = runNode(['docs/examples/quick-start.js']);
    assert.match(stdout, 'get("a") gave undefined\n  get("c") gave 3\nLeft alone: size is 2');
    assert.match(stdout, /class \w+\$\$EnhancerByCGLIB\$\$[0-9a-f]{8} extends/);
    assert.match(stdout, 'return super.get(...args);');
  });
});

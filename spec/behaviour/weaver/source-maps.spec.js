import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { weave } from 'cglib-ts/weaver';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { runRegistered } from '../../support/woven-projects.js';

// The weaver adds text to the line that throws, so only a map can give its column.
const CLASS = `class Größe { #p() { throw new Error('é') } f = () => this.#p() }`;
const COLUMN = CLASS.indexOf('new Error') + 1;
const SCRIPT = `// one\n${CLASS}\ntry { new Größe().f() } catch (error) { seen.push(error.stack) }`;
const TYPESCRIPT = `interface Gone {\n  x: 1;\n}\n${SCRIPT}`;

const compiled = (options) =>
  ts.transpileModule(TYPESCRIPT, { fileName: 'source.ts', compilerOptions: { target: 'es2022', ...options } });
const inline = compiled({ inlineSourceMap: true, inlineSources: true }).outputText;
const external = compiled({ sourceMap: true });
const pointingTo = (address) => external.outputText.replace('source.js.map', address);

function originOf({ code, map }) {
  const lines = code.slice(0, code.indexOf('new Error')).split('\n');
  const entry = new SourceMap(map).findEntry(lines.length - 1, lines.at(-1).length);
  return `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}

describe('the map that weave gives', (test) => {
  test('leads to the source, with CRLF and a BOM too', () => {
    for (const source of [SCRIPT, `\uFEFF${SCRIPT.replaceAll('\n', '\r\n')}`]) {
      const woven = weave(source, { filename: 'src/a.js' });
      assert.is(originOf(woven), `src/a.js:2:${COLUMN}`);
      assert.equal(woven.map.sourcesContent, [source]);
    }
  });

  test('goes on through an inline map', () => {
    assert.is(originOf(weave(inline)), `source.ts:5:${COLUMN}`);
    assert.equal(weave(inline).map.sourcesContent, [TYPESCRIPT]);
    const plain = pointingTo(`data:application/json,${encodeURIComponent(external.sourceMapText)}`);
    assert.is(originOf(weave(plain)), `source.ts:5:${COLUMN}`);
  });

  test('goes on through a map that is made of sections', () => {
    const sections = [{ offset: { line: 0, column: 0 }, map: JSON.parse(external.sourceMapText) }];
    const address = `data:application/json,${encodeURIComponent(JSON.stringify({ version: 3, sections }))}`;
    assert.is(originOf(weave(pointingTo(address))), `source.ts:5:${COLUMN}`);
  });

  test('goes on through a map in a file, found from a path or a URL', () =>
    inFolder({ 'maps/a.map': external.sourceMapText }, (folder) => {
      for (const filename of [join(folder, 'a.js'), pathToFileURL(join(folder, 'a.js')).href]) {
        assert.is(originOf(weave(pointingTo('maps/a.map'), { filename })), `maps/source.ts:5:${COLUMN}`);
      }
    }));

  test('ignores a map that is missing, broken, or only mentioned in a string', () => {
    const comment = `//# sourceMapping${'URL'}=`;
    const mention = `\`\n${inline.split('\n').at(-1)}\n\``;
    for (const ending of [
      `${comment}missing.map`,
      `${comment}data:application/json;base64,!`,
      `${comment}data:,{}`,
      mention,
    ]) {
      assert.is(originOf(weave(`${SCRIPT}\n${ending}`, { filename: 'a.js' })), `a.js:2:${COLUMN}`, ending);
    }
  });
});

describe('a stack from woven code', (test) => {
  const files = { 'maps/source.map': external.sourceMapText };
  for (const extension of ['mjs', 'cjs']) {
    files[`plain.${extension}`] = SCRIPT;
    files[`inline.${extension}`] = inline;
    files[`external.${extension}`] = pointingTo('maps/source.map');
  }
  const modules = Object.keys(files).slice(1);
  files['main.mjs'] = `${modules.map((name) => `import './${name}';`).join('')} console.log(JSON.stringify(seen))`;

  async function topFrames(flags) {
    const seen = await runRegistered(files, 'main.mjs', flags);
    assert.is(seen.filter((entry) => entry === 'Größe.#p').length, modules.length);
    const stacks = seen.filter((entry) => entry.startsWith('Error'));
    return stacks.map((stack) => /cglib-ts-\w+\/(.*:\d+:\d+)/.exec(stack.replaceAll('\\', '/'))[1]);
  }

  test('has the original line without any map', async () => {
    const lines = (await topFrames([])).map((frame) => frame.replace(/:\d+$/, ''));
    const compiledLine = inline.split('\n').findIndex((line) => line.includes('new Error')) + 1;
    assert.equal(
      lines,
      modules.map((name) => `${name}:${name.startsWith('plain') ? 2 : compiledLine}`),
    );
  });

  test('has the original file, line and column with --enable-source-maps', async () => {
    const places = (extension) => [
      `plain.${extension}:2:${COLUMN}`,
      `source.ts:5:${COLUMN}`,
      `maps/source.ts:5:${COLUMN}`,
    ];
    assert.equal(await topFrames(['--enable-source-maps']), [...places('mjs'), ...places('cjs')]);
  });
});

// The applications of fixtures/cli mark each planted delay with a comment. The command has to find them all.
import { readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { NODE, callsIn, outlineOf, recordsIn, whileRunning } from '../../support/command.js';
import { ROOT, inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const ORDER = {
  method: 'POST',
  headers: { 'content-type': 'application/json', authorization: 'Bearer hunter2' },
  body: '{ "customer": "ada", "item": "tea" }',
};

const APPLICATIONS = {
  express: {
    main: 'src/server.js',
    slowSpots: 8,
    requests: [
      ['/orders', { customer: 'ada', shelf: 't', price: 3 }, ORDER],
      ['/report', { report: 'SALES', hash: 7 }],
    ],
    tree: 'OrderService.place(StockService.reserve(StockService.#shelfOf), loadPrice, OrderService.#charge)',
  },
  fastify: {
    main: 'src/server.js',
    slowSpots: 5,
    requests: [
      ['/books/1', { title: 'Book 1', reviews: ['1 is good'], reader: 'ada' }],
      ['/shelves', ['poetry']],
    ],
    tree: 'routes.js:7(Catalogue.find(Catalogue.titleOf), loadReviews)',
  },
  nestjs: {
    main: 'dist/main.js',
    slowSpots: 3,
    requests: [['/visits/ada', { patient: 'ada', room: 7 }]],
    tree: 'VisitsController.show(VisitService.next(VisitService.freeRoom))',
  },
};

const compilerOptions = {
  target: 'es2022',
  module: 'esnext',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  sourceMap: true,
  sourceRoot: '../src',
};

function filesOf(name) {
  const folder = join(ROOT, 'fixtures/cli', name);
  const paths = ['package.json', ...readdirSync(join(folder, 'src')).map((file) => `src/${file}`)];
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

function compiled(files) {
  const outputs = Object.entries(files).flatMap(([fileName, source]) => {
    if (!fileName.endsWith('.ts')) return [];
    const { outputText, sourceMapText } = ts.transpileModule(source, { fileName, compilerOptions });
    const path = fileName.replace(/^src(.*)ts$/, 'dist$1js');
    return [
      [path, outputText],
      [`${path}.map`, sourceMapText],
    ];
  });
  return { ...files, ...Object.fromEntries(outputs) };
}

function slowSpotsIn(files) {
  return Object.entries(files).flatMap(([path, source]) =>
    source.split('\n').flatMap((line, index) => (line.includes('/* slow */') ? `${path}:${index + 1}` : [])),
  );
}

/** Makes each request twice at once, checks the answers, and stops the server with a signal. */
function visit(name, args) {
  const { main, requests } = APPLICATIONS[name];
  return inFolder(compiled(filesOf(name)), (cwd) => {
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
    return whileRunning([...args, '--json', '--', NODE, main], { cwd }, async ({ until, stop }) => {
      const port = Number(await until('stdout', /\d+\n/));
      for (const [path, answer, init] of requests) {
        const ask = async () => (await fetch(`http://127.0.0.1:${port}${path}`, init)).json();
        assert.equal(await Promise.all([ask(), ask()]), [answer, answer]);
      }
      const { signal, stderr } = await stop('SIGTERM');
      assert.is(signal, 'SIGTERM');
      assert.match(stderr, /^(\{.*\n)+(cglib-ts: SIGTERM ended .*\n)?cglib-ts: Advised \d+ members in \d files\.\n$/);
      return { stderr, records: recordsIn(stderr), placeOf: ({ file, line }) => `${relative(cwd, file)}:${line}` };
    });
  });
}

for (const [name, { slowSpots, tree }] of Object.entries(APPLICATIONS)) {
  describe(`the command on an application in ${name}`, (test) => {
    const planted = slowSpotsIn(filesOf(name));
    const missingFrom = (places) => planted.filter((place) => !places.includes(place));

    for (const command of ['monitor', 'watch']) {
      test(`${command} finds every slow spot, and shows no secret`, async () => {
        const { records, placeOf, stderr } = await visit(name, [command, '--slower-than', '30']);
        assert.is(planted.length, slowSpots);
        assert.equal(missingFrom(records.map(placeOf)), []);
        assert.not.match(stderr, 'hunter2');
      });
    }

    test('trace finds every slow spot, in a tree for each request', async () => {
      const { records, placeOf } = await visit(name, ['trace']);
      const calls = records.flatMap(callsIn);
      assert.equal(missingFrom(calls.filter(({ ms }) => ms > 30).map(placeOf)), []);
      assert.is(records.filter((root) => outlineOf(root).includes(tree)).length, 2, records.map(outlineOf).join('\n'));
      assert.not.ok(calls.some(({ unfinished }) => unfinished));
    });
  });
}

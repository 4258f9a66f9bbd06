import { readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { NODE, callsIn, cglib } from '../../support/command.js';
import { ROOT, inFolder, runNode } from '../../support/processes.js';
import { randomProgram } from '../../support/random-functions.js';
import { describe } from '../../support/suites.js';

const SEED = Number(process.env.PROPERTY_SEED ?? 30);
const FUNCTION_COUNT = Number(process.env.PROPERTY_RUNS ?? 400);
const FILE_COUNT = process.env.FULL_SIZE ? Infinity : 150;

const { addProbes, withoutProbes } = createRequire(import.meta.url)(join(ROOT, 'dist/cli/agent/agent.cjs'));

/** The calls and failures of each random function, from the records of any of the commands. */
function countsIn(records) {
  const counts = {};
  for (const { method, ok, calls = 1, failures = ok ? 0 : 1 } of records.flatMap((it) =>
    it.children ? callsIn(it) : it,
  )) {
    if (!method.startsWith('subject')) continue;
    counts[method] ??= { calls: 0, failures: 0 };
    counts[method].calls += calls;
    counts[method].failures += failures;
  }
  return counts;
}

describe('probes', (test) => {
  test(`change nothing that random functions do, and count their calls and failures (seed ${SEED})`, () =>
    inFolder({ 'main.cjs': randomProgram(SEED, FUNCTION_COUNT) }, (cwd) => {
      const options = { cwd, maxBuffer: 2 ** 30, timeout: 900_000 };
      const plain = runNode(['main.cjs'], options).stdout;
      const counts = JSON.parse(plain.slice(plain.lastIndexOf('\n{')));
      assert.is(Object.keys(counts).length, FUNCTION_COUNT);
      const subjects = 'function(subject*) || execution(subject*.constructor(..))';
      for (const way of [['monitor'], ['monitor', subjects], ['watch', subjects], ['trace', subjects]]) {
        const { stdout, records } = cglib([...way, '--json', '--', NODE, 'main.cjs'], options);
        const [lines, recorded] = [stdout.split('\n'), countsIn(records)];
        const first = plain.split('\n').findIndex((line, index) => line !== lines[index]);
        assert.is(first, -1, `${way}:\n${lines.slice(Math.max(0, first - 20), first + 1).join('\n')}`);
        for (const name in counts) assert.equal(recorded[name], counts[name], `${way}: ${name}`);
      }
    }));

  test('leave the files of the installed packages parsable, with their lines and their text', () => {
    const folder = join(ROOT, 'node_modules');
    const all = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && /\.[cm]?js$/.test(entry.name) && !entry.parentPath.includes('.cache'))
      .map(({ parentPath, name }) => join(parentPath, name))
      .sort();
    const paths =
      FILE_COUNT < all.length
        ? fc.sample(fc.noBias(fc.constantFrom(...all)), { seed: SEED, numRuns: FILE_COUNT })
        : all;
    const unparsable = [];
    let functionCount = 0;
    for (const [index, path] of paths.entries()) {
      const source = readFileSync(path, 'utf8');
      // The kinds of probe take turns.
      const records = ['counts', 'calls', 'times'][index % 3];
      const options = { prefix: 'P$', records, givesTargets: index % 2 > 0, addsConstructors: true };
      const probe = (text, choose) => addProbes(text, path, { ...options, choose }).code;
      let code;
      try {
        code = probe(source, (_, obstacle) => (obstacle ? undefined : ++functionCount));
      } catch (error) {
        assert.is(error.code, 'PARSE_ERROR', `${path}: ${error.stack}`);
        unparsable.push(path);
        continue;
      }
      probe(code, () => undefined);
      assert.ok(withoutProbes(code) === source && code.split('\n').length === source.split('\n').length, path);
    }
    if (process.env.FULL_SIZE) console.log({ files: paths.length, functionCount, unparsable });
    assert.ok(unparsable.length <= paths.length / 50 && functionCount > paths.length, unparsable.join('\n'));
  });
});

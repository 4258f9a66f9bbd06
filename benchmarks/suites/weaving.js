import { readFileSync } from 'node:fs';
import { parse } from 'acorn';
import { weave } from 'cglib-ts/weaver';

export const title = 'Weaving a file';
export const unit = 'ms per file';

export const subjects = { parse: "acorn's parse", weave: '`weave()`, with its source map' };

const read = (specifier, file) => readFileSync(new URL(file, import.meta.resolve(specifier)), 'utf8');

/** Each copy is a block of its own, so that its names do not collide. */
const copies = (count) => () => `{${read('commander', 'lib/command.js')}}\n`.repeat(count);

const FILES = {
  small: { label: "commander's `command.js`", source: copies(1), sourceType: 'commonjs' },
  tenfold: { label: 'the same, 10 times over', source: copies(10), sourceType: 'commonjs' },
  large: { label: '`three.core.js`', source: () => read('three', 'three.core.js'), sourceType: 'module' },
};

export const rows = Object.entries(FILES).map(([id, { label, source }]) => ({
  id,
  label: `${label}, ${Math.round(source().length / 1024).toLocaleString('en')} KB`,
}));

export function prepare(row, subject) {
  const { sourceType } = FILES[row];
  const source = FILES[row].source();
  const run = {
    parse: () => parse(source, { ecmaVersion: 'latest', sourceType }).end > 0,
    weave() {
      const { code, map } = weave(source, { filename: 'file.js' });
      return code.length > source.length && map.mappings.length > 0;
    },
  }[subject];
  // A millisecond is a million of the nanoseconds in which runs are timed.
  return { run, operations: 1e6, warmUpRuns: 2, warmUpMilliseconds: 500 };
}

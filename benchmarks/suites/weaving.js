import { readFileSync } from 'node:fs';

export const title = 'Weaving a file';
export const description = "The file is commander's `command.js`, one large class of about 85 KB.";
export const unit = 'ms a file';

export const subjects = { parse: "acorn's parse", weave: '`weave()`, with its source map' };
export const countedSubjects = ['weave'];

export const rows = [{ id: 'commander', label: '`command.js`' }];

const RUNS = {
  async parse(source) {
    const { parse } = await import('acorn');
    return () => parse(source, { ecmaVersion: 'latest', sourceType: 'commonjs' }).body.length > 0;
  },
  async weave(source) {
    const { weave } = await import('cglib-ts/weaver');
    return () => {
      const { code, map } = weave(source, { filename: 'command.js' });
      return code.length > source.length && map.mappings.length > 0;
    };
  },
};

export async function prepare(row, subject) {
  const source = readFileSync(new URL('lib/command.js', import.meta.resolve('commander')), 'utf8');
  return { run: await RUNS[subject](source), warmUpRuns: 30 };
}

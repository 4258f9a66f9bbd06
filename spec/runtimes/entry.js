// One module that runs every behaviour spec that needs nothing of Node, in any runtime.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { weave } from 'cglib-ts/weaver';
import { ROOT } from '../support/processes.js';

/** Inside the package, so that `cglib-ts` resolves. git ignores it. */
const FOLDER = join(ROOT, 'spec/dist');

const isPortable = (name) => /^(aop|enhancer|inspect|instrument|interfaces)\W[\w-]+\.spec\.js$/.test(name);

/** `settings` become what spec/support/suites.js reads. */
export function writeEntry(settings) {
  const specs = readdirSync(join(ROOT, 'spec/behaviour'), { recursive: true }).filter(isPortable);
  const imports = ['./settings.js', ...specs.sort().map((name) => `../behaviour/${name}`), './woven.js'];
  const files = {
    'settings.js': `Object.assign(globalThis, { specSettings: ${JSON.stringify(settings)}, UVU_DEFER: 1, UVU_QUEUE: [[null]] });`,
    'woven.js': weave(readFileSync(new URL('woven-sample.js', import.meta.url), 'utf8')).code,
    'entry.js': [
      ...imports.map((path) => `import ${JSON.stringify(path)};`),
      `import { exec } from 'uvu';`,
      `await exec();`,
    ].join('\n'),
  };
  mkdirSync(FOLDER, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(FOLDER, name), content);
  return join(FOLDER, 'entry.js');
}

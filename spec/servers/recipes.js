// Takes files from the manual's recipes, and compiles them where they can import what they need.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { blocksOf } from '../support/manual.js';
import { ROOT } from '../support/processes.js';

/** git ignores it, and imports find the project's node_modules from there. */
const FOLDER = join(ROOT, 'fixtures/advice/dist');

let compiled = 0;

function writeRecipe(page, heading, edit = (text) => text) {
  const { name, text } = blocksOf(page).find((block) => block.heading === heading && block.name);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, name), edit(text));
  return join(FOLDER, name);
}

/** Gives the URL of a new module each time. */
export function compileRecipe(page, heading, edit) {
  const outfile = join(FOLDER, `recipe-${compiled++}.js`);
  const entry = writeRecipe(page, heading, (text) =>
    (edit?.(text) ?? text).replace('cglib-ts/advice', import.meta.resolve('cglib-ts/advice')),
  );
  buildSync({ entryPoints: [entry], outfile, bundle: true, format: 'esm', packages: 'external' });
  return pathToFileURL(outfile).href;
}

// Takes files from the manual's recipes, and compiles them where they can import what they need.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { blocksOf } from '../support/manual.js';
import { ROOT, run, runNode } from '../support/processes.js';

const PRISMA = join(ROOT, 'fixtures/advice/prisma');
/** git ignores it. Imports find Prisma one folder up, and all else in the project's node_modules. */
const FOLDER = join(PRISMA, 'dist');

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

export function generatePrismaClient() {
  if (!existsSync(join(PRISMA, 'node_modules/prisma'))) {
    run('npm', ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit'], { cwd: PRISMA });
  }
  // Only migrations use the schema engine. Naming any file as that engine keeps Prisma from downloading one.
  const env = { CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  runNode(['node_modules/prisma/build/index.js', 'generate', '--no-hints'], { cwd: PRISMA, env });
}

/** For a recipe that the manual's own test cannot compile. `more` is code to add to it. */
export function checkTypes(page, heading, more) {
  const paths = { 'cglib-ts/advice': [join(ROOT, 'dist/advice/index.d.ts')] };
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
    paths,
  };
  const files = [writeRecipe(page, heading, (text) => text + more)];
  writeFileSync(join(FOLDER, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  runNode(['node_modules/typescript/bin/tsc', '-p', FOLDER]);
}

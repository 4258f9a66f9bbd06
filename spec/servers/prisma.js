// Installs Prisma at its first use, and generates a client for PostgreSQL and one for MySQL.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { ROOT, run, runNode } from '../support/processes.js';

const PRISMA = join(ROOT, 'fixtures/advice/prisma');
/** git ignores it. Imports find Prisma one folder up, and all else in the project's node_modules. */
const FOLDER = join(PRISMA, 'dist');
const ADAPTERS = { postgresql: ['PrismaPg', 'adapter-pg'], mysql: ['PrismaMariaDb', 'adapter-mariadb'] };

function generate(provider) {
  if (!existsSync(join(PRISMA, 'node_modules/@prisma/adapter-mariadb'))) {
    run('npm', ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit'], { cwd: PRISMA });
  }
  const folder = join(FOLDER, provider);
  const schema = readFileSync(join(PRISMA, 'schema.prisma'), 'utf8').replace('"postgresql"', `"${provider}"`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'schema.prisma'), schema);
  // Only migrations use the schema engine. Naming any file as that engine keeps Prisma from downloading one.
  const env = { CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  const command = ['node_modules/prisma/build/index.js', 'generate', '--no-hints'];
  runNode([...command, '--schema', join(folder, 'schema.prisma')], { cwd: PRISMA, env });
  return folder;
}

export async function openPrisma(provider, url, size) {
  const resolveDir = generate(provider);
  const [name, adapter] = ADAPTERS[provider];
  const contents = `export { PrismaClient } from './generated/client.js'; export { ${name} as Adapter } from '@prisma/${adapter}';`;
  const outfile = join(resolveDir, 'index.js');
  buildSync({ stdin: { contents, resolveDir }, outfile, bundle: true, format: 'esm', packages: 'external' });
  const { PrismaClient, Adapter } = await import(pathToFileURL(outfile));
  const config = provider === 'mysql' ? `${url}?connectionLimit=${size}` : { connectionString: url, max: size };
  return new PrismaClient({ adapter: new Adapter(config) });
}

/** Compiles `code` beside the client for PostgreSQL. */
export function checkPrismaTypes(code) {
  const folder = join(FOLDER, 'postgresql');
  const paths = { 'cglib-ts/advice': [join(ROOT, 'dist/advice/index.d.ts')] };
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
    paths,
  };
  writeFileSync(join(folder, 'types.ts'), code);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['types.ts'] }));
  runNode(['node_modules/typescript/bin/tsc', '-p', folder]);
}

// The `cglib-ts` command. The build puts a hashbang in front of it.
import { readFileSync } from 'node:fs';
import { CglibError } from '../support/error.js';
import { HELP } from './help.js';
import { parseOptions } from './options.js';
import { Output } from './output.js';
import { endLike } from './program.js';
import { runSession } from './session.js';

const USAGE_ERROR = 2;

const output = new Output();
try {
  const options = parseOptions(process.argv.slice(2));
  if (options === 'help') process.stdout.write(HELP);
  else if (options === 'version') console.log(ownVersion());
  else endLike(await runSession(options, output));
} catch (error) {
  if (!(error instanceof CglibError)) throw error;
  output.notice(error.message);
  output.notice('For the options and some examples, run cglib-ts --help.');
  await output.flush();
  process.exitCode = USAGE_ERROR;
}

function ownVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

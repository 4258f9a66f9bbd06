// Reads the command line. Every mistake in it is found here, before the program starts.
import { parseArgs } from 'node:util';
import { parsePointcut } from '../aop/pointcut/parser.js';
import { CglibError } from '../support/error.js';
import { checkCondition } from './condition.js';
import { asksForPermissions } from './node-options.js';
import { COMMANDS, type Command, type RecordingOptions } from './protocol.js';

const SORTS = ['self', 'total', 'calls'] as const;

export type Sort = (typeof SORTS)[number];

export interface Options extends RecordingOptions {
  /** The user's command, with its arguments. */
  readonly program: readonly string[];
  readonly sort: Sort;
  /** In seconds. */
  readonly interval: number | undefined;
}

const FLAGS = {
  'slower-than': { type: 'string' },
  failures: { type: 'boolean' },
  limit: { type: 'string' },
  include: { type: 'string', multiple: true },
  exclude: { type: 'string', multiple: true },
  when: { type: 'string' },
  sort: { type: 'string' },
  redact: { type: 'string', multiple: true },
  json: { type: 'boolean' },
  out: { type: 'string' },
  interval: { type: 'string' },
  explain: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>>;

const COMMANDS_OF_FLAGS: Partial<Record<keyof typeof FLAGS, readonly Command[]>> = {
  out: ['trace', 'monitor'],
  interval: ['monitor'],
  sort: ['monitor'],
  when: ['watch'],
};

export function parseOptions(argv: readonly string[]): Options | 'help' | 'version' {
  const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const { values, positionals } = parseFlags(argv.slice(0, separator));
  if (values.help || argv.length === 0 || positionals[0] === 'help') return 'help';
  if (values.version) return 'version';
  const command = checkCommand(positionals[0]);
  const program = argv.slice(separator + 1);
  if (!program[0]) throw mistake(`Put the program after "--", as in: cglib-ts ${command} -- node server.js`);
  for (const [flag, commands] of Object.entries(COMMANDS_OF_FLAGS)) {
    if (flag in values && !commands.includes(command)) {
      throw mistake(`--${flag} is an option of ${commands.join(' and ')}, not of ${command}.`);
    }
  }
  if (asksForPermissions(program, process.env.NODE_OPTIONS)) {
    throw mistake("Node's permission model does not let a program be recorded. Run it without --permission.");
  }
  return {
    command,
    program,
    pointcut: checkPointcut(positionals.slice(1)),
    include: (values.include ?? []).map((source) => checkRegExp('--include', source)),
    exclude: (values.exclude ?? []).map((source) => checkRegExp('--exclude', source)),
    redact: (values.redact ?? []).flatMap(namesIn),
    when: values.when === undefined ? undefined : checkCondition(values.when),
    sort: checkSort(values.sort ?? 'total'),
    slowerThan: numberIn('--slower-than', values['slower-than'], 'a number of milliseconds', () => true) ?? 0,
    limit: numberIn('--limit', values.limit, 'a whole number above 0', (n) => Number.isInteger(n) && n > 0),
    interval: numberIn('--interval', values.interval, 'a number of seconds above 0', (n) => n > 0),
    failures: values.failures ?? false,
    json: values.json ?? false,
    explain: values.explain ?? false,
    out: values.out,
  };
}

export function mistake(message: string): CglibError {
  return new CglibError('INVALID_ARGUMENT', message);
}

function parseFlags(args: string[]): Flags {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    // Node goes on to suggest an argument after "--", which here would belong to the program.
    throw mistake((error as Error).message.replace(/(\. To specify a positional|\.?\n)[^]*/, '.'));
  }
}

function checkCommand(word: string | undefined): Command {
  const command = COMMANDS.find((name) => name === word);
  if (command) return command;
  throw mistake(`The first argument must be watch, trace or monitor${word ? `, not ${JSON.stringify(word)}` : ''}.`);
}

function checkPointcut(words: readonly string[]): string | undefined {
  if (words.length > 1) {
    throw mistake(`Expected one pointcut, but found ${words.length} arguments: ${words.join(' ')}. Put it in quotes.`);
  }
  if (words.length === 1) parsePointcut(words[0]);
  return words[0];
}

function checkSort(word: string): Sort {
  const sort = SORTS.find((name) => name === word);
  if (sort) return sort;
  throw mistake(`--sort takes self, total or calls, not ${JSON.stringify(word)}.`);
}

function checkRegExp(flag: string, source: string): string {
  try {
    return new RegExp(source).source;
  } catch (error) {
    throw mistake(`${flag} takes a regular expression, such as node_modules/pg/. ${(error as Error).message}.`);
  }
}

function namesIn(list: string): string[] {
  const names = list.split(',').map((name) => name.trim());
  if (names.includes('')) throw mistake(`--redact takes names such as email,phone, not ${JSON.stringify(list)}.`);
  return names;
}

function numberIn(
  flag: string,
  text: string | undefined,
  expected: string,
  isAllowed: (value: number) => boolean,
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d{0,15}\.?\d{1,15}$/.test(text) && isAllowed(Number(text))) return Number(text);
  throw mistake(`${flag} takes ${expected}, not ${JSON.stringify(text)}.`);
}

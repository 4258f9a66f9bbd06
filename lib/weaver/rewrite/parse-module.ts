import { getLineInfo, type Program } from 'acorn';
import { CglibError } from '../../support/error.js';
import { exceedsBytes } from '../../support/text-size.js';
import { moduleParser } from './parser.js';

const MAX_BYTES = 64 * 1024 * 1024;
/** The memory that weaving takes follows the tokens. This many fit in a heap of 2 GB, even if all are tiny classes. */
const MAX_TOKENS = 4_000_000;

type SourceType = 'module' | 'commonjs';

export interface ParsedModule {
  readonly program: Program;
  /** The address in the last `sourceMappingURL` comment. */
  readonly sourceMapUrl: string | undefined;
  /** Where statements and fields end that have no semicolon. */
  readonly openEnds: Set<number>;
}

interface Failure {
  readonly position: number;
  readonly error: Error;
}

function checkSize(source: string, filename: string): void {
  if (exceedsBytes(source, MAX_BYTES)) throw tooLarge(filename, 'is larger than 64 MiB');
}

/** `undefined` for a text that is too short to need counting. */
function tokenCounter(text: string, filename: string): (() => void) | undefined {
  if (text.length < MAX_TOKENS) return undefined;
  let count = 0;
  return () => {
    if (++count > MAX_TOKENS) throw tooLarge(filename, 'has more than 4 million tokens');
  };
}

function tooLarge(filename: string, excess: string): CglibError {
  return new CglibError(
    'SOURCE_TOO_LARGE',
    `${filename} ${excess}, the most that can be woven. Leave it out of "include", or weave its parts before bundling.`,
  );
}

export function parseModule(source: string, filename: string): ParsedModule {
  checkSize(source, filename);
  // acorn allows a hashbang only at the very start. Spaces keep the positions.
  const text = source.startsWith('\uFEFF#!') ? ` //${source.slice(3)}` : source;
  const failures: Failure[] = [];
  for (const sourceType of sourceTypesOf(text, filename)) {
    try {
      return parseAs(text, sourceType, tokenCounter(text, filename));
    } catch (error) {
      if (error instanceof CglibError) throw error;
      failures.push(toFailure(error as Error, filename));
    }
  }
  // The reading that got furthest is the one that the author meant.
  const { position, error } = failures.reduce((best, failure) => (failure.position > best.position ? failure : best));
  const { line, column } = getLineInfo(text, position);
  const shownColumn = line === 1 && source.startsWith('\uFEFF') ? column : column + 1;
  throw new CglibError(
    'PARSE_ERROR',
    `Cannot weave ${filename}:${line}:${shownColumn}: ${error.message.replace(/ \(\d+:\d+\)$/, '')}. ` +
      'The weaver reads plain JavaScript: compile the file first, or leave it out of "include".',
    { cause: error },
  );
}

function sourceTypesOf(text: string, filename: string): SourceType[] {
  if (/\.m[jt]s$/.test(filename)) return ['module'];
  // A wrong guess costs a second parse, so the likelier kind goes first.
  return /\.c[jt]s$/.test(filename) || !/\b(import|export|await)\b/.test(text)
    ? ['commonjs', 'module']
    : ['module', 'commonjs'];
}

function parseAs(text: string, sourceType: SourceType, onToken: (() => void) | undefined): ParsedModule {
  let sourceMapUrl: string | undefined;
  const onComment = (_isBlock: boolean, comment: string): void => {
    sourceMapUrl = /^[#@] *sourceMappingURL=(\S+)/.exec(comment)?.[1] ?? sourceMapUrl;
  };
  const openEnds = new Set<number>();
  const program = moduleParser().parse(text, {
    ecmaVersion: 'latest',
    sourceType,
    onComment,
    onInsertedSemicolon: (end) => void openEnds.add(end),
    ...(onToken && { onToken }),
  });
  return { program, sourceMapUrl, openEnds };
}

function toFailure(error: Error & { pos?: number }, filename: string): Failure {
  if (error.pos !== undefined && !/stack space/.test(error.message)) return { position: error.pos, error };
  throw new CglibError(
    'SOURCE_TOO_DEEP',
    `${filename} is nested too deeply for the parser. Leave it out of "include", or give Node a larger --stack-size.`,
    { cause: error },
  );
}

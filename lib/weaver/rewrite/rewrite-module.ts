import MagicString from 'magic-string';
import { CglibError } from '../../support/error.js';
import { memberInsertions } from './added-members.js';
import { ExtendedEditor, type Insertion } from './editor.js';
import { findClasses } from './find-classes.js';
import { type CheckedRewriteOptions } from './options.js';
import { parseModule, type ParsedModule } from './parse-module.js';
import { rewriteProgram } from './rewrite-program.js';
import { locatorFor, type Locator } from './source-lines.js';

/** A module with the weaver's edits. */
export interface RewrittenModule {
  readonly editor: MagicString;
  readonly isChanged: boolean;
  readonly sourceMapUrl: string | undefined;
}

/** Makes the members of a module's classes, and whatever else the options reach, ready for advice. */
export function rewriteModule(source: string, filename: string, options: CheckedRewriteOptions): RewrittenModule {
  const editor = new MagicString(source);
  const insertions = insertionsFor(source, filename, options);
  if (insertions.length === 0) {
    const parsed = parseModule(source, filename);
    const { sourceMapUrl } = parsed;
    const locate = locatorFor(source, filename, sourceMapUrl);
    return { editor, isChanged: rewriteProgram(parsed, editor, { filename, locate, options }), sourceMapUrl };
  }
  const extended = new ExtendedEditor(editor, insertions);
  const parsed = parseExtended(extended.original, filename);
  const { sourceMapUrl } = parsed;
  const locateInModule = locatorFor(source, filename, sourceMapUrl);
  const locate: Locator = (position) => locateInModule(extended.positionInModule(position));
  rewriteProgram(parsed, extended, { filename, locate, options });
  extended.finish();
  return { editor, isChanged: true, sourceMapUrl };
}

function insertionsFor(source: string, filename: string, { addMembers }: CheckedRewriteOptions): Insertion[] {
  if (!Object.keys(addMembers).some((name) => source.includes(name))) return [];
  return memberInsertions(findClasses(parseModule(source, filename).program, source, filename), addMembers, filename);
}

/** Only now does it show whether the text fits its class: a private name that the class lacks, say. */
function parseExtended(source: string, filename: string): ParsedModule {
  try {
    return parseModule(source, filename);
  } catch (error) {
    if ((error as CglibError).code !== 'PARSE_ERROR') throw error;
    const cause = (error as CglibError).cause as Error;
    const message = `The text in addMembers does not fit its class in ${filename}: ${cause.message}. Correct the text.`;
    throw new CglibError('INVALID_MEMBERS', message, { cause });
  }
}

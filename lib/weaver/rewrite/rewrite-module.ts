import type { Program } from 'acorn';
import MagicString from 'magic-string';
import { wovenPrivatesOf } from '../../inspect/woven-syntax.js';
import { CglibError } from '../../support/error.js';
import { REGISTRY_KEY } from '../protocol.js';
import { memberInsertions } from './added-members.js';
import { bootstrapSource } from './bootstrap.js';
import { findDecorations, keepMetadata } from './compiled-decorators.js';
import { ExtendedEditor, type Editor, type Insertion } from './editor.js';
import type { ModuleEdits } from './edits.js';
import { findClasses } from './find-classes.js';
import { findFunctions } from './find-functions.js';
import { rewriteFunctions } from './module-functions.js';
import { checkRewriteOptions, mayNeedWeaving, type CheckedRewriteOptions } from './options.js';
import { parseModule, type ParsedModule } from './parse-module.js';
import { rewriteClass } from './rewrite-class.js';
import { startOf, topLevelOf } from './top-level.js';
import { unwovenFunctions } from './woven-functions.js';

/** A module with the weaver's edits. */
export interface RewrittenModule {
  readonly editor: MagicString;
  readonly isChanged: boolean;
  readonly sourceMapUrl: string | undefined;
}

/** Makes the members of a module's classes, and whatever else the options reach, ready for advice. */
export function rewriteModule(
  source: string,
  filename: string,
  options: CheckedRewriteOptions = checkRewriteOptions({}),
): RewrittenModule {
  const editor = new MagicString(source);
  const insertions = insertionsFor(source, filename, options);
  if (insertions.length === 0) {
    const { program, sourceMapUrl } = parseModule(source, filename);
    return { editor, isChanged: rewriteProgram(program, editor, filename, options), sourceMapUrl };
  }
  const extended = new ExtendedEditor(editor, insertions);
  const { program, sourceMapUrl } = parseExtended(extended.original, filename);
  rewriteProgram(program, extended, filename, options);
  extended.finish();
  return { editor, isChanged: true, sourceMapUrl };
}

function insertionsFor(source: string, filename: string, { addMembers }: CheckedRewriteOptions): Insertion[] {
  if (!Object.keys(addMembers).some((name) => source.includes(name))) return [];
  return memberInsertions(findClasses(parseModule(source, filename).program, source), addMembers, filename);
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

/** Tells whether anything was changed. */
function rewriteProgram(program: Program, editor: Editor, filename: string, options: CheckedRewriteOptions): boolean {
  const source = editor.original;
  if (!mayNeedWeaving(source, options)) return false;
  const edits: ModuleEdits = { editor, bootstrap: unusedName(source), start: startOf(program), helpers: new Set() };
  const hasWovenCode = source.includes(REGISTRY_KEY);
  const allClasses = findClasses(program, source);
  const classes = allClasses.filter(({ node }) => !(hasWovenCode && wovenPrivatesOf(node)));
  const decorations = findDecorations(program, source, allClasses);
  const reachesConstructor = options.reach.includes('constructors');
  // Inner classes first, so that where two edits meet, those of the outer class go outside.
  const changed = classes
    .toReversed()
    .filter((found) =>
      rewriteClass(found, { reachesConstructor, moved: decorations.moved.get(found.node) ?? [] }, edits),
    );
  if (changed.length > 0) keepMetadata(decorations, edits);
  const topLevel = topLevelOf(program);
  const allFunctions = options.reach.includes('functions') ? findFunctions(topLevel, source) : [];
  const functions = hasWovenCode ? unwovenFunctions(allFunctions, allClasses, source) : allFunctions;
  if (functions.length > 0) rewriteFunctions(topLevel, functions, filename, edits);
  const isChanged = changed.length + functions.length > 0;
  // A function declaration is hoisted, so from the end of the file it moves no line, directive or hashbang.
  if (isChanged) editor.append(bootstrapSource(edits.bootstrap, source, edits.helpers));
  return isChanged;
}

/** A bundle can hold woven and unwoven code side by side. */
function unusedName(source: string): string {
  let name = 'CGLIB$weave';
  for (let suffix = 2; source.includes(name); suffix *= 2) name = `CGLIB$weave${suffix}`;
  return name;
}

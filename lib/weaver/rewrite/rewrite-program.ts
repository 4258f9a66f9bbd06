// Finds what the options reach in a module, and makes the edits in an order that lets them nest.
import type { Program } from 'acorn';
import { wovenPrivatesOf } from '../../inspect/woven-syntax.js';
import { REGISTRY_KEY } from '../protocol.js';
import { bootstrapSource } from './bootstrap.js';
import { findDecorations, keepMetadata, type Decorations } from './compiled-decorators.js';
import { keepingWordsApart, type Editor } from './editor.js';
import { quote, type ModuleEdits } from './edits.js';
import { findClasses, type FoundClass } from './find-classes.js';
import { findFunctions, type FoundFunction } from './find-functions.js';
import { findNested, type NestedFunction } from './find-nested.js';
import { functionFieldsOf, functionsIn } from './function-fields.js';
import { rewriteFunction } from './module-functions.js';
import { ModuleRecord } from './module-record.js';
import { rewriteNested } from './nested-functions.js';
import { mayNeedWeaving, type CheckedRewriteOptions } from './options.js';
import type { ParsedModule } from './parse-module.js';
import { nestedEntry } from './nested-entry.js';
import { rewriteClass } from './rewrite-class.js';
import type { Locator } from './source-lines.js';
import { startOf, topLevelOf } from './top-level.js';
import { checkWovenAlready } from './woven-already.js';
import { unwovenFunctions } from './woven-functions.js';

interface Request {
  readonly filename: string;
  readonly locate: Locator;
  readonly options: CheckedRewriteOptions;
}

/** What is to be woven in a module. */
interface Findings {
  readonly classes: readonly FoundClass[];
  readonly decorations: Decorations;
  readonly functions: readonly FoundFunction[];
  readonly nested: readonly NestedFunction[];
}

/** Tells whether anything was changed. */
export function rewriteProgram({ program, openEnds }: ParsedModule, plainEditor: Editor, request: Request): boolean {
  const { filename, locate, options } = request;
  const source = plainEditor.original;
  if (!mayNeedWeaving(source, options)) return false;
  const editor = keepingWordsApart(plainEditor);
  const bootstrap = unusedName(source);
  const edits: ModuleEdits = { editor, bootstrap, start: startOf(program), helpers: new Set(), openEnds };
  const findings = find(program, source, request);
  const { functions, nested } = findings;
  const record = new ModuleRecord(topLevelOf(program), edits);

  // Inner code first, so that where two edits meet, that of the outer code goes outside.
  for (let index = nested.length - 1; index >= 0; index--) {
    rewriteNested(nested[index], functions.length + index, record, edits);
  }
  const hasChangedClasses = rewriteClasses(findings, request, edits);
  const facts = [`functions:[${functions.map((found, index) => rewriteFunction(found, index, record, edits)).join()}]`];

  if (nested.length > 0) facts.push(`nested:${quote(nested.map((found) => nestedEntry(found, locate)))}`);
  const needsRecord = functions.length + nested.length > 0;
  if (needsRecord) record.declare(filename, facts);
  if (!needsRecord && !hasChangedClasses) return false;
  // A function declaration is hoisted, so from the end of the file it moves no line, directive or hashbang.
  editor.append(bootstrapSource(bootstrap, source, edits.helpers));
  return true;
}

function find(program: Program, source: string, request: Request): Findings {
  const { reach } = request.options;
  const topLevel = topLevelOf(program);
  const classes = findClasses(program, source, request.filename);
  const decorations = findDecorations(program, source, classes);
  const topFunctions = findFunctions(topLevel, source);
  const functions = reach.includes('functions') ? topFunctions : [];
  if (source.includes(REGISTRY_KEY)) {
    checkWovenAlready(program, source, classes, request);
    // After a minifier, nothing tells the nested functions that weaving added from those of the user.
    const unwoven = classes.filter(({ node }) => !wovenPrivatesOf(node));
    return { classes: unwoven, decorations, functions: unwovenFunctions(functions, classes, source), nested: [] };
  }
  if (!reach.includes('nested')) return { classes, decorations, functions, nested: [] };
  const fields = classes.flatMap(({ node }) => functionsIn(functionFieldsOf(node, source, decorations)));
  const taken = new Set([...topFunctions.map(({ node }) => node), ...fields]);
  const nested = findNested(program, topLevel, taken).filter((found) => !isMovedMethod(found, decorations));
  return { classes, decorations, functions, nested };
}

/** esbuild keeps a decorated private method in a variable. It takes advice as a member of its class. */
function isMovedMethod({ parent }: NestedFunction, { moved }: Decorations): boolean {
  if (parent.type !== 'AssignmentExpression' || parent.left.type !== 'Identifier') return false;
  const variable = parent.left.name;
  return [...moved.values()]
    .flat()
    .some(({ container }) => container.type === 'Identifier' && container.name === variable);
}

/** Tells whether anything was changed. */
function rewriteClasses({ classes, decorations }: Findings, request: Request, edits: ModuleEdits): boolean {
  const reachesConstructor = request.options.reach.includes('constructors');
  let isChanged = false;
  for (const found of classes.toReversed()) {
    if (rewriteClass(found, { reachesConstructor, decorations }, edits)) isChanged = true;
  }
  if (isChanged) keepMetadata(decorations, edits);
  return isChanged;
}

/** A bundle can hold woven and unwoven code side by side. */
function unusedName(source: string): string {
  let name = 'CGLIB$weave';
  for (let suffix = 2; source.includes(name); suffix *= 2) name = `CGLIB$weave${suffix}`;
  return name;
}

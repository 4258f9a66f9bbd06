// Makes a statement the first thing that a function runs. The function stays itself, so with no advisor its identity,
// hoisting, stack frames and timing are as they were.
//
// An advised call enters the function twice, so defaults and destructuring have to move behind the prologue:
//   function f(a, { b } = c()) { … }  becomes  function f(a, $1 = void 0) { PROLOGUE; var a, { b } = $1 !== void 0 ? $1 : c(); … }
import type { AnyNode, Function as FunctionNode, Pattern } from 'acorn';
import type { Editor } from './editor.js';
import { findToken, mayDeclare } from './edits.js';
import { boundName, bracketsOf, namesDeclaredInBody, namesInParameters } from './parameters.js';

/** How to write the prologue of one function. */
export interface Prologue {
  /** The statement, given an expression for the call's arguments. */
  statement(args: string): string;
  /** An expression for the record. Arrows and generators use its helpers. */
  readonly record: string;
  /** A variable that the statement reads, and that the function might declare too. */
  readonly hideable?: string | undefined;
  /** The function's index in the record. */
  readonly index?: number;
}

/** Call it after the edits inside the function. */
export function insertPrologue(fn: FunctionNode, prologue: Prologue, editor: Editor): void {
  if (fn.generator) return nestGenerator(fn, prologue, editor);
  const isArrow = fn.type === 'ArrowFunctionExpression';
  const isSimple = fn.params.every((parameter) => parameter.type !== 'AssignmentPattern' && boundName(parameter));
  const usesArguments = editor.original.slice(fn.start, fn.end).includes('arguments');
  const declared = !isSimple || usesArguments ? namesDeclaredInBody(fn) : new Set<string>();
  const names = namesInParameters(fn);
  const hidesPrologue =
    mayDeclare(fn as AnyNode, prologue.hideable) ||
    (!isArrow && (declared.has('arguments') || fn.params.some((parameter) => boundName(parameter) === 'arguments')));
  // A default that moved into the body would read the body's variable, and not the outer one of the same name.
  const needsOwnScope = !isSimple && names.some((name) => declared.has(name));
  if (hidesPrologue || needsOwnScope) nest(fn, prologue, editor);
  else if (isArrow || !isSimple) lowerParameters(fn, prologue, editor, usesArguments);
  else editor.appendLeft(endOfDirectives(fn), `;${prologue.statement('arguments')}`);
}

/** The names of the parameters that stand in for the function's own. Containers inject by name, so those are kept. */
function namesOf({ params }: FunctionNode, { hideable }: Prologue): string[] {
  return params.map((parameter, index) => {
    const name = boundName(parameter);
    return name === undefined || name === hideable || name === 'arguments' ? `CGLIB$${index}` : name;
  });
}

/**
 * A parameter list that evaluates nothing and gives the same `length`, then the start of a body with the prologue.
 * In sloppy code, assigning to a parameter also changes `arguments` if the list has only plain names. Where the written
 * list was not like that, `unlinksArguments` adds a parameter with a default, which keeps the two apart.
 */
function headOf(fn: FunctionNode, names: readonly string[], prologue: Prologue, unlinksArguments = false): string {
  const list = fn.params.map(({ type }, index) =>
    type === 'RestElement' ? `...${names[index]}` : names[index] + (type === 'AssignmentPattern' ? '=void 0' : ''),
  );
  const hasRest = fn.params.at(-1)?.type === 'RestElement';
  const strictness = isStrictItself(fn) ? '"use strict";' : '';
  if (fn.type !== 'ArrowFunctionExpression') {
    return `(${[...list, ...(unlinksArguments && !hasRest ? ['CGLIB$=void 0'] : [])].join()}){${strictness}${prologue.statement('arguments')}`;
  }
  // An added rest parameter would show advice the undeclared arguments, but containers would take it for a dependency.
  const [named, rest] = hasRest ? [names.slice(0, -1), names.at(-1)] : [names, '[]'];
  const args = `${prologue.record}.arrowArguments([${named.join()}],${rest})`;
  return `(${list.join()})=>{${strictness}${prologue.statement(args)}`;
}

function lowerParameters(fn: FunctionNode, prologue: Prologue, editor: Editor, usesArguments: boolean): void {
  const { params, body } = fn;
  const source = editor.original;
  const names = namesOf(fn, prologue);
  const replace = (token: string, start: number, end: number, text = ''): void => {
    const position = findToken(source, start, end, token);
    if (position >= 0) editor.update(position, position + token.length, text);
  };
  params.forEach((parameter, index) => lowerParameter(parameter, names[index], editor));
  const brackets = bracketsOf(fn, source);
  const end = brackets ? brackets.close + 1 : params[0].end;
  if (brackets) {
    editor.update(brackets.open, brackets.open + 1, '').update(brackets.close, end, '');
    replace(',', params.at(-1)?.end ?? brackets.close, brackets.close);
  }
  const head = headOf(fn, names, prologue, usesArguments);
  editor.prependRight(brackets?.open ?? params[0].start, params.length > 0 ? `${head}var ` : head).appendLeft(end, ';');
  replace('=>', end, body.start, fn.expression ? 'return(' : '');
  if (fn.expression) editor.appendLeft(fn.end, ')}');
  else editor.update(body.start, body.start + 1, '');
}

/** Turns a parameter into a declarator that takes its value from the variable `name`. */
function lowerParameter(parameter: Pattern, name: string, editor: Editor): void {
  if (parameter.type === 'RestElement') editor.update(parameter.start, parameter.start + '...'.length, '');
  if (parameter.type !== 'AssignmentPattern') {
    // An error from destructuring quotes a plain variable, and this one has a name that the user never wrote.
    if (boundName(parameter) === undefined) editor.appendLeft(parameter.end, `=${name}!==void 0?${name}:void 0`);
  } else if (/Function|Class/.test(parameter.right.type)) {
    // An anonymous function or class takes the parameter's name only as a default, so it has to stay one.
    editor.prependRight(parameter.start, '{_:').appendLeft(parameter.end, `}={_:${name}}`);
  } else {
    const equals = findToken(editor.original, parameter.left.end, parameter.right.start, '=');
    editor.appendLeft(equals + 1, `${name}!==void 0?${name}:`);
  }
}

/** Keeps the parameters and the body together in an arrow function, which shares `this`, `super` and `new.target`. */
function nest(fn: FunctionNode, prologue: Prologue, editor: Editor): void {
  const names = namesOf(fn, prologue);
  const brackets = bracketsOf(fn, editor.original);
  const head = `${headOf(fn, names, prologue)}return(${fn.async ? 'async ' : ''}`;
  editor.prependRight(brackets?.open ?? fn.params[0].start, head);
  if (fn.type !== 'ArrowFunctionExpression') {
    editor.appendLeft(brackets!.close + 1, '=>').appendLeft(fn.end, ')(...arguments)}');
    return;
  }
  const hasRest = fn.params.at(-1)?.type === 'RestElement';
  const args = hasRest ? [...names.slice(0, -1), `...${names.at(-1)}`] : names;
  editor.appendLeft(fn.end, `)(${args.join()})}`);
}

/** A generator's body runs only when it is first resumed, so a plain function has the prologue and starts it. */
function nestGenerator(fn: FunctionNode, prologue: Prologue, editor: Editor): void {
  const { record, index } = prologue;
  const { open } = bracketsOf(fn, editor.original)!;
  const star = findToken(editor.original, fn.start, open, '*');
  if (fn.async) editor.update(fn.start, fn.start + 'async'.length, '');
  const names = fn.params.map((_, position) => `CGLIB$${position}`);
  const head = headOf(fn, names, prologue, !isStrictItself(fn));
  const start = `${record}.generator${index}??=${record}.generator(${index},${fn.async ? 'async ' : ''}function*`;
  editor.update(star, star + 1, ' ').prependRight(open, `${head}return ${record}.apply(${start}`);
  editor.appendLeft(fn.end, '),this,arguments)}');
}

function directivesOf({ body }: FunctionNode): { directive?: string; end: number }[] {
  const statements = body.type === 'BlockStatement' ? body.body : [];
  return statements.filter((statement) => statement.type === 'ExpressionStatement' && 'directive' in statement);
}

function isStrictItself(fn: FunctionNode): boolean {
  return directivesOf(fn).some(({ directive }) => directive === 'use strict');
}

function endOfDirectives(fn: FunctionNode): number {
  return directivesOf(fn).at(-1)?.end ?? fn.body.start + 1;
}

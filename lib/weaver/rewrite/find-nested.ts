// Finds the functions that are neither a class's members nor a module's top-level functions, and names them.
import type { AnyNode, AssignmentProperty, Program, Property } from 'acorn';
import { calleeName, isFunctionLiteral, staticKey } from '../../inspect/class-syntax.js';
import { walk } from '../../inspect/walk.js';
import { inferName } from './find-classes.js';
import { isCoverageCounter, type FunctionNode } from './find-functions.js';
import { keptNameIn } from './kept-names.js';
import type { TopLevel } from './top-level.js';

/** A function that `reach: ['nested']` is about. */
export interface NestedFunction {
  readonly node: FunctionNode;
  readonly parent: AnyNode;
  readonly grandparent: AnyNode | undefined;
  /** What pointcuts know it by: the name that it is stored under, or else its own. */
  readonly name: string | undefined;
  /** Whether it is inside a top-level declaration, which an import cycle can call before the module has run. */
  readonly isInHoisted: boolean;
}

/** Compilers pass functions of their own to these helpers: the getters of exports, and decorators' access to members. */
export const TAKES_COMPILERS_FUNCTIONS = /^(_+export[\d$]*$|__esDecorate|_apply_?dec)/i;

/** `taken` are the functions that the weaver reaches in other ways. Outer functions come before inner ones. */
export function findNested(program: Program, topLevel: TopLevel, taken: ReadonlySet<AnyNode>): NestedFunction[] {
  const found: NestedFunction[] = [];
  const keptNames = new Map<AnyNode, Map<string, string>>();
  /** The ancestors of the node that is being visited, outermost first. */
  const path: AnyNode[] = [];
  walk(program, (node, parent) => {
    while (path.at(-1) !== parent) path.pop();
    if (parent === topLevel && (declaresHelper(node) || isCoverageCounter(node))) return false;
    if (isFunction(node)) {
      // A prologue would make the engine refuse the whole asm.js module.
      if (isAsmModule(node)) return false;
      if (!taken.has(node) && isCandidate(node, path, topLevel)) {
        const outermost = path.find((ancestor) => isFunction(ancestor) && ancestor.body !== topLevel);
        const isDeclared = node.type === 'FunctionDeclaration';
        if (isDeclared && !keptNames.has(parent!)) keptNames.set(parent!, keptNamesIn(parent!));
        const name = isDeclared ? (keptNames.get(parent!)!.get(node.id!.name) ?? node.id!.name) : nameOf(node, path);
        if (canWeave(node, name, path))
          found.push({
            node,
            parent: parent!,
            grandparent: path.at(-2),
            name,
            isInHoisted: outermost?.type === 'FunctionDeclaration',
          });
      }
    }
    path.push(node);
    return true;
  });
  return found;
}

function isFunction(node: AnyNode): node is FunctionNode {
  return node.type === 'FunctionDeclaration' || isFunctionLiteral(node);
}

/** tsc and esbuild declare their helpers like `var __awaiter = …`. */
export function declaresHelper(statement: AnyNode): boolean {
  if (statement.type !== 'VariableDeclaration' || statement.kind !== 'var') return false;
  return statement.declarations.every(({ id }) => id.type === 'Identifier' && /^__[a-z]/.test(id.name));
}

export function isAsmModule({ body }: FunctionNode): boolean {
  const first = body.type === 'BlockStatement' ? body.body.at(0) : undefined;
  return first?.type === 'ExpressionStatement' && first.directive === 'use asm';
}

/** Leaves out what a user would not think of as a function of the program that could take advice. */
function isCandidate(node: FunctionNode, path: readonly AnyNode[], topLevel: TopLevel): boolean {
  const parent = path.at(-1)!;
  if (parent.type === 'MethodDefinition' || node.body === topLevel) return false;
  // This declaration is hidden by a later one of the same name.
  if (node.type === 'FunctionDeclaration') return parent !== topLevel && !parent.type.startsWith('Export');
  // Nothing can call an arrow function that starts a statement.
  if (path.findLast(({ type }) => type.endsWith('Statement'))?.start === node.start) return false;
  const call = path.findLast((ancestor) => ancestor.type === 'CallExpression' || isFunction(ancestor));
  return !(call?.type === 'CallExpression' && TAKES_COMPILERS_FUNCTIONS.test(calleeName(call.callee)));
}

/** The written names of the declarations that esbuild has renamed in this block. */
export function keptNamesIn(block: AnyNode): Map<string, string> {
  const calls = block.type === 'BlockStatement' ? block.body.map(keptNameIn) : [];
  return new Map(
    calls.flatMap((call) => (call?.subject.type === 'Identifier' ? [[call.subject.name, call.name]] : [])),
  );
}

export function nameOf(node: FunctionNode, path: readonly AnyNode[]): string | undefined {
  const parent = path.at(-1)!;
  const kept = keptNameIn(parent);
  if (kept?.subject === node) return propertyAssignedIn(path.at(-2)) ?? kept.name;
  const stored = propertyAssignedIn(parent) ?? inferName(node, parent);
  // Babel and swc describe a class's methods like `{ key: 'area', value: function area() {} }`.
  return (stored === 'value' ? node.id?.name : undefined) ?? (stored || node.id?.name);
}

/** The `area` of `Shape.prototype.area = …`. The `exports` of `module.exports = …` says nothing about a function. */
function propertyAssignedIn(node: AnyNode | undefined): string | undefined {
  if (node?.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  const name = staticKey(node.left.property, node.left.computed);
  return name === 'exports' ? undefined : name;
}

function canWeave(node: FunctionNode, name: string | undefined, path: readonly AnyNode[]): boolean {
  const parent = path.at(-1)!;
  if (node.generator) return false;
  // Under a `case`, an `if` or a label there is no place for the variable that holds the closure.
  if (node.type === 'FunctionDeclaration') return parent.type === 'BlockStatement' || parent.type === 'StaticBlock';
  if (parent.type === 'Property' && isAccessor(parent, path.at(-3))) return false;
  const hasComputedName = !node.id && inferName(node, parent) === undefined;
  if (hasComputedName || (parent.type === 'Property' && parent.method && usesSuper(node))) return false;
  const isInCall = (parent.type === 'CallExpression' || parent.type === 'NewExpression') && !keptNameIn(parent);
  // The member expression is that of `function () {}.bind(this)`.
  const isPassedOn = isInCall || parent.type === 'MemberExpression';
  if (isPassedOn && name === undefined && !node.async) return false;
  // Vitest and Playwright read from a function's text which fixtures it takes, and a prologue would move that pattern.
  return !(node.params[0]?.type === 'ObjectPattern' && (isInCall || isFixture(path)));
}

/** Node finds the re-exports of CommonJS by the exact text of the getter that is given to `Object.defineProperty`. */
function isAccessor(
  { kind, key, computed }: Property | AssignmentProperty,
  aroundObject: AnyNode | undefined,
): boolean {
  const isDescriptor = aroundObject?.type === 'CallExpression' && calleeName(aroundObject.callee) === 'defineProperty';
  return kind !== 'init' || (isDescriptor && /^[gs]et$/.test(staticKey(key, computed) ?? ''));
}

function usesSuper(method: FunctionNode): boolean {
  let found = false;
  walk(method, ({ type }) => !(found ||= type === 'Super'));
  return found;
}

/** Whether the function is part of the argument of `test.extend({ … })`. */
function isFixture(path: readonly AnyNode[]): boolean {
  const call = path.findLast((it) => !/^(Property|ObjectExpression|ArrayExpression)$/.test(it.type) && !keptNameIn(it));
  return call?.type === 'CallExpression' && calleeName(call.callee) === 'extend';
}

// One walk over a module, which finds its functions and the places in them that probes have to do with.
import type { AnyNode, FunctionDeclaration, Program } from 'acorn';
import { calleeName, isFunctionLiteral, staticKey } from '../../inspect/class-syntax.js';
import { walk } from '../../inspect/walk.js';
import { isCoverageCounter, type FunctionNode } from '../../weaver/rewrite/find-functions.js';
import { TAKES_COMPILERS_FUNCTIONS, declaresHelper, isAsmModule } from '../../weaver/rewrite/find-nested.js';
import { topLevelOf } from '../../weaver/rewrite/top-level.js';

/** A function, and what its own body holds. */
export interface Scope {
  readonly node: FunctionNode;
  /** The nodes around it, the nearest last. There are three at most. */
  readonly path: readonly AnyNode[];
  readonly outer: Scope | undefined;
  /** Whether it is what a loader has put around the module. */
  isLoaderWrapper: boolean;
  /** The function declarations at the top of its body. */
  readonly declarations: FunctionDeclaration[];
  /** The patterns of its `var`s, and the names of the functions that its blocks declare. */
  readonly variables: AnyNode[];
  readonly returned: AnyNode[];
  hasInnerFunction: boolean;
  hasTry: boolean;
  callsEval: boolean;
  /** Why it cannot have a probe, as a phrase for users. */
  obstacle: string | undefined;
}

/** A node that needs an edit if its function gets a probe. */
export interface Site {
  readonly node: AnyNode;
  readonly scope: Scope | undefined;
  /** Where the node starts, with its labels. */
  readonly start: number;
}

export interface Survey {
  readonly scopes: readonly Scope[];
  /** Outer nodes come before inner ones. Each function is a site of its own scope, and each class is a site too. */
  readonly sites: readonly Site[];
}

const SITE_TYPES = new Set([
  ...['ReturnStatement', 'TryStatement', 'AwaitExpression', 'YieldExpression', 'ForOfStatement', 'ForStatement'],
  ...['ClassDeclaration', 'ClassExpression'],
]);
/** What the weaver, Babel, swc and Jest add to a file. */
const GENERATED_FUNCTION = /^(CGLIB\$|_interop_?require|_getRequireWildcardCache$|_getJestObj$|_export(_star)?$)/i;
const WITH = 'a `with` statement could hide the variables of its probe';

export function survey(program: Program, openEnds: ReadonlySet<number>): Survey {
  const topLevel = topLevelOf(program);
  const scopes: Scope[] = [];
  const sites: Site[] = [];
  const path: AnyNode[] = [];
  let scope: Scope | undefined;
  let endOfWith = 0;
  const isAtTop = (): boolean => !scope || scope.isLoaderWrapper;

  function enterFunction(node: FunctionNode): void {
    if (scope) scope.hasInnerFunction = true;
    if (scope && node.type === 'FunctionDeclaration') {
      const holder = path.findLast(({ type }) => type !== 'LabeledStatement');
      if (holder === scope.node.body) scope.declarations.push(node as FunctionDeclaration);
      else scope.variables.push(node.id!);
    }
    const facts = { declarations: [], variables: [], returned: [], hasInnerFunction: false, hasTry: false };
    const obstacle = node.start < endOfWith ? WITH : undefined;
    scope = { node, path: path.slice(-3), outer: scope, ...facts, callsEval: false, isLoaderWrapper: false, obstacle };
  }

  function note(node: AnyNode, scope: Scope): void {
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      for (const { id } of node.declarations) scope.variables.push(id);
    } else if (node.type === 'ReturnStatement' && node.argument) scope.returned.push(node.argument);
    else if (node.type === 'CallExpression') scope.callsEval ||= isNamed(node.callee, /^eval$/);
    else if (node.type === 'TryStatement') scope.hasTry = true;
    else if (node.type === 'ClassExpression') scope.hasInnerFunction = true;
    else if (node.type === 'WithStatement') scope.obstacle = WITH;
  }

  walk(program, (node, parent) => {
    while (path.at(-1) !== parent) if (path.pop() === scope?.node) scope = scope!.outer;
    if (node.type === 'Identifier' || node.type === 'Literal') return false;
    if (node.type === 'WithStatement') endOfWith = Math.max(endOfWith, node.end);
    if (node.type === 'FunctionDeclaration' || isFunctionLiteral(node)) {
      enterFunction(node);
      path.push(node);
      if (isAsmModule(node) || isGenerated(node, path)) return false;
      scope!.isLoaderWrapper = node.body === topLevel || isLoaderWrapper(path);
      if (scope!.isLoaderWrapper) return true;
      scopes.push(scope!);
      sites.push({ node, scope, start: node.start });
      return true;
    }
    if (scope) note(node, scope);
    if (node.type === 'VariableDeclaration' && isAtTop() && declaresHelper(node)) return false;
    if (SITE_TYPES.has(node.type) || (scope && isStatementSite(node, parent!, scope, openEnds))) {
      const firstLabel = path[path.findLastIndex(({ type }) => type !== 'LabeledStatement') + 1] as AnyNode | undefined;
      sites.push({ node, scope, start: (firstLabel ?? node).start });
    }
    path.push(node);
    return true;
  });
  return { scopes, sites };
}

/** One that declares `await using`, or that may end in an `await` or a `yield` with no semicolon after it. */
function isStatementSite(node: AnyNode, parent: AnyNode, { node: fn }: Scope, openEnds: ReadonlySet<number>): boolean {
  if (!fn.async && !fn.generator) return false;
  if (node.type === 'VariableDeclaration') {
    return !parent.type.startsWith('For') && (node.kind === 'await using' || openEnds.has(node.end));
  }
  return (node.type === 'ExpressionStatement' || node.type === 'ThrowStatement') && openEnds.has(node.end);
}

/** A function that a tool has written, and that is no part of the program. `path` ends with the function. */
function isGenerated(node: FunctionNode, path: readonly AnyNode[]): boolean {
  if (node.id && (isCoverageCounter(node) || GENERATED_FUNCTION.test(node.id.name))) return true;
  const call = path.at(-2)?.type === 'Property' ? path.at(-4) : path.at(-2);
  if (call?.type !== 'CallExpression') return false;
  const callee = calleeName(call.callee);
  // Node finds the re-exports of CommonJS by the exact text of their getters.
  if (callee === 'defineProperty') return isNamed(call.arguments[0], /^(exports|__vite_ssr_exports__)$/);
  return TAKES_COMPILERS_FUNCTIONS.test(callee) || callee.startsWith('__vite_ssr_export');
}

/** Jest, Vitest and other loaders compile a module as a script that does nothing but give a function. */
function isLoaderWrapper(path: readonly AnyNode[]): boolean {
  const [, statement, , property] = path;
  if (statement.type !== 'ExpressionStatement') return false;
  if (path.length === 3) return true;
  return path.length === 5 && property.type === 'Property' && staticKey(property.key, false) === 'Object.<anonymous>';
}

function isNamed(node: AnyNode | undefined, name: RegExp): boolean {
  return node?.type === 'Identifier' && name.test(node.name);
}

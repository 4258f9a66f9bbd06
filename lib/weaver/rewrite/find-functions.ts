// A module's top-level functions, as they were written and as compilers leave them.
import type { AnyNode, Function as AcornFunction } from 'acorn';
import { isFunctionLiteral, staticKey } from '../../inspect/class-syntax.js';
import { keptNameIn } from './kept-names.js';
import type { TopLevel } from './top-level.js';

/** A function of any syntax. */
export type FunctionNode = AcornFunction & AnyNode;

/** A top-level function. */
export interface FoundFunction {
  /** What pointcuts know it by. */
  readonly name: string;
  /** Its `name` property, if it has no name of its own. */
  readonly inferredName: string;
  readonly node: FunctionNode;
}

/** What tsc, Babel and swc call a default export that has no name. */
const COMPILED_DEFAULT = /^(_default\d*|default_\d+)$/;

/** Those that are declared, held in a `const`, or exported as the default. */
export function findFunctions(topLevel: TopLevel, source: string): FoundFunction[] {
  // Compilers mark the CommonJS that they make of an ES module.
  const isCompiled = /defineProperty\(exports, ?["']__esModule|\bexports\.__esModule ?=/.test(source);
  const isDefault = (variable: string): boolean => isCompiled && COMPILED_DEFAULT.test(variable);
  const keptNames = new Map<string, string>();
  for (const call of topLevel.body.map(keptNameIn)) {
    if (call?.subject.type === 'Identifier') keptNames.set(call.subject.name, call.name);
  }
  const found = topLevel.body.flatMap((statement): FoundFunction[] => {
    if (isCoverageCounter(statement)) return [];
    const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
    const declaration = (isExport ? statement.declaration : statement) as AnyNode | null;
    if (declaration?.type === 'VariableDeclaration') {
      return declaration.declarations.flatMap(({ id, init }) => {
        const exported = init && exportIn(init);
        const node = exported ? exported.node : init && literalIn(init);
        if (!node || id.type !== 'Identifier') return [];
        // esbuild moves a default export into a `var`, and so does Babel.
        const wasDefault = isDefault(id.name) || (id.name.endsWith('_default') && keptNameIn(init)?.name === 'default');
        if (!wasDefault && declaration.kind !== 'const') return [];
        return { name: wasDefault ? 'default' : id.name, inferredName: exported ? '' : id.name, node };
      });
    }
    if (declaration?.type === 'ExpressionStatement') {
      const exported = isCompiled && exportIn(declaration.expression);
      return exported ? [{ ...exported, inferredName: '' }] : [];
    }
    const node = declaration?.type === 'FunctionDeclaration' ? declaration : declaration && literalIn(declaration);
    const variable = node?.id?.name ?? 'default';
    const name = keptNames.get(variable) ?? (isDefault(variable) ? 'default' : variable);
    return node ? [{ name, inferredName: variable, node }] : [];
  });
  // Of two declarations of one name, only the last makes a function.
  const lastDeclared = new Map(found.filter(isDeclared).map((each) => [each.inferredName, each]));
  return found.filter((each) => !isDeclared(each) || lastDeclared.get(each.inferredName) === each);
}

/** Istanbul adds such a function to a file, and calls it before each statement. It is no part of the program. */
export function isCoverageCounter(statement: AnyNode): boolean {
  return statement.type === 'FunctionDeclaration' && /^cov_[0-9a-z]{6,}$/.test(statement.id!.name);
}

export function isDeclared({ node }: FoundFunction): boolean {
  return node.type === 'FunctionDeclaration';
}

function literalIn(value: AnyNode): FunctionNode | undefined {
  const inner = keptNameIn(value)?.subject ?? value;
  return isFunctionLiteral(inner) ? inner : undefined;
}

/** `exports.name = function`. */
function exportIn(value: AnyNode): Pick<FoundFunction, 'name' | 'node'> | undefined {
  if (value.type !== 'AssignmentExpression' || value.operator !== '=' || value.left.type !== 'MemberExpression')
    return undefined;
  const { object, property, computed } = value.left;
  const name = object.type === 'Identifier' && object.name === 'exports' ? staticKey(property, computed) : undefined;
  const node = literalIn(value.right);
  return name !== undefined && node ? { name, node } : undefined;
}

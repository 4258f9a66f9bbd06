// Lets a module's top-level functions take advice.
import type { AnyNode, Function as FunctionNode } from 'acorn';
import { isFunctionLiteral } from '../../inspect/class-syntax.js';
import type { Editor } from './editor.js';
import { naming, quote, surround, type ModuleEdits } from './edits.js';
import { insertGuard } from './guard.js';
import { keptNameIn } from './kept-names.js';
import { bracketsOf, lengthOf } from './parameters.js';
import { startOf, type TopLevel } from './top-level.js';

/** A top-level function. */
export interface FoundFunction {
  readonly name: string;
  readonly node: FunctionNode & AnyNode;
  readonly statement: AnyNode;
}

/** Those that are declared, held in a `const`, or exported as the default. */
export function findFunctions(topLevel: TopLevel): FoundFunction[] {
  const keptNames = new Map<string, string>();
  for (const call of topLevel.body.map(keptNameIn)) {
    if (call?.subject.type === 'Identifier') keptNames.set(call.subject.name, call.name);
  }
  const found = topLevel.body.flatMap((statement): FoundFunction[] => {
    const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
    const declaration = (isExport ? statement.declaration : statement) as AnyNode | null;
    if (declaration?.type === 'VariableDeclaration') {
      return declaration.declarations.flatMap(({ id, init }) => {
        const node = init && literalIn(init);
        if (!node || id.type !== 'Identifier') return [];
        // esbuild moves a default export into a `var`.
        if (id.name.endsWith('_default') && keptNameIn(init)?.name === 'default')
          return { name: 'default', node, statement };
        return declaration.kind === 'const' ? { name: id.name, node, statement } : [];
      });
    }
    const node = declaration?.type === 'FunctionDeclaration' ? declaration : declaration && literalIn(declaration);
    const variable = node?.id?.name;
    return node ? [{ name: variable ? (keptNames.get(variable) ?? variable) : 'default', node, statement }] : [];
  });
  // Of two declarations of one name, only the last makes a function.
  const lastDeclared = new Map(found.filter(isDeclared).map((each) => [each.node.id?.name, each]));
  return found.filter((each) => !isDeclared(each) || lastDeclared.get(each.node.id?.name) === each);
}

/** Call it after the edits of the classes, which may be inside the functions. */
export function rewriteFunctions(
  topLevel: TopLevel,
  functions: readonly FoundFunction[],
  filename: string,
  { editor, bootstrap, helpers }: ModuleEdits,
): void {
  helpers.add('guards').add('functions');
  const holder = `${bootstrap}$functions`;
  const record = `${holder}.record`;
  // In an ES module V8 takes only a `const` for a constant, and then a guard with no advice costs nothing.
  const constant = `${bootstrap}$record`;
  // An import cycle can call a declared function before that is set. The hoisted holder then makes the record.
  // Catching the error costs nothing afterwards, where a flag would have to be read on every call.
  const mayBeInCycle = topLevel.body.some((statement) => 'source' in statement && statement.source);
  const entries = functions.map((found, index) => {
    const { name, node, statement } = found;
    const isArrow = node.type === 'ArrowFunctionExpression';
    const slot = `advised${index}`;
    // With `typeof`, the function still runs where its text is sent to a worker or a page.
    const test =
      mayBeInCycle && isDeclared(found)
        ? `try{var CGLIB$run=${constant}.${slot}}catch{if(typeof ${holder}=="function")CGLIB$run=${holder}().${slot}}if(CGLIB$run`
        : `if(typeof ${constant}!="undefined"&&${constant}.${slot}`;
    const diverts = `${isArrow ? '' : 'new.target===void 0&&'}${record}.diverts(${index})`;
    const call = `${record}.apply(${record}.${slot},${isArrow ? 'void 0' : 'this'}`;
    insertGuard(
      node,
      { statement: (args) => `${test}!==void 0&&${diverts})return ${call},${args});`, record, index },
      editor,
    );
    const facts = [quote(name), lengthOf(node), node.async, node.generator].join();
    if (isDeclared(found)) return `[${facts},${node.id?.name ?? nameDefaultExport(node, bootstrap, editor)}]`;
    const [before, after] = naming(name);
    surround(node, statement, `${record}.hold(${index},${before}`, `${after})`, editor);
    return `[${facts}]`;
  });
  editor.appendLeft(startOf(topLevel), `const ${constant}=${holder}();`);
  const moduleName = quote(filename.replace(/^.*[/\\]/s, ''));
  const facts = `{isComplete:true,functions:[${entries.join()}]}`;
  const declaration = `;function ${holder}(){return ${record}??${bootstrap}(function(){},[],${moduleName},${holder},${facts})}`;
  if (topLevel.type === 'Program') editor.append(`\n${declaration}`);
  else editor.appendLeft(topLevel.end - 1, declaration);
}

function isDeclared({ node }: FoundFunction): boolean {
  return node.type === 'FunctionDeclaration';
}

function literalIn(value: AnyNode): (FunctionNode & AnyNode) | undefined {
  const inner = keptNameIn(value)?.subject ?? value;
  return isFunctionLiteral(inner) ? inner : undefined;
}

function nameDefaultExport(node: FunctionNode, bootstrap: string, editor: Editor): string {
  const name = `${bootstrap}$default`;
  editor.prependRight(bracketsOf(node, editor.original)!.open, ` ${name}`);
  return name;
}

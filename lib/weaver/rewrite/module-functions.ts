// Lets a module's top-level functions take advice.
import { naming, quote, surround, type ModuleEdits } from './edits.js';
import { isDeclared, type FoundFunction, type FunctionNode } from './find-functions.js';
import { insertPrologue } from './prologue.js';
import type { ModuleRecord } from './module-record.js';
import { bracketsOf, lengthOf } from './parameters.js';

/** Call it after the edits of the classes, which may be inside the function. Gives its entry for the record. */
export function rewriteFunction(found: FoundFunction, index: number, module: ModuleRecord, edits: ModuleEdits): string {
  const { name, inferredName, node } = found;
  const record = module.expression;
  const head = module.prologueHead(node, index, isDeclared(found));
  const receiver = node.type === 'ArrowFunctionExpression' ? 'void 0' : 'this';
  const statement = (args: string): string =>
    `${head}return ${record}.apply(${record}.advised${index},${receiver},${args});`;
  insertPrologue(node, { statement, record, index }, edits.editor);

  const facts = [quote(name), lengthOf(node), node.async, node.generator].join();
  const keepsName = name === 'default' && inferredName !== name;
  const entry = (fn: string): string => `[${facts},${fn}${keepsName ? ',true' : ''}]`;
  if (isDeclared(found)) return entry(node.id?.name ?? nameDefaultExport(node, edits));
  const [before, after] = naming(inferredName);
  surround(node, `${record}.hold(${index},${before}`, `${after})`, edits);
  return entry('void 0');
}

function nameDefaultExport(node: FunctionNode, { bootstrap, editor }: ModuleEdits): string {
  const name = `${bootstrap}$default`;
  editor.prependRight(bracketsOf(node, editor.original)!.open, ` ${name}`);
  return name;
}

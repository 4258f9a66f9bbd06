// Lets a module's top-level functions take advice.
import type { Function as FunctionNode } from 'acorn';
import type { Editor } from './editor.js';
import { naming, quote, surround, type ModuleEdits } from './edits.js';
import { isDeclared, type FoundFunction } from './find-functions.js';
import { insertGuard } from './guard.js';
import { bracketsOf, lengthOf } from './parameters.js';
import { startOf, type TopLevel } from './top-level.js';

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
    const { name, inferredName, node, statement } = found;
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
    const keepsName = name === 'default' && inferredName !== name;
    const entry = (fn: string): string => `[${facts},${fn}${keepsName ? ',true' : ''}]`;
    if (isDeclared(found)) return entry(node.id?.name ?? nameDefaultExport(node, bootstrap, editor));
    const [before, after] = naming(inferredName);
    surround(node, statement, `${record}.hold(${index},${before}`, `${after})`, editor);
    return entry('void 0');
  });
  editor.appendLeft(startOf(topLevel), `const ${constant}=${holder}();`);
  const moduleName = quote(filename.replace(/^.*[/\\]/s, ''));
  const facts = `{isComplete:true,functions:[${entries.join()}]}`;
  const declaration = `;function ${holder}(){return ${record}??${bootstrap}(function(){},[],${moduleName},${holder},${facts})}`;
  if (topLevel.type === 'Program') editor.append(`\n${declaration}`);
  else editor.appendLeft(topLevel.end - 1, declaration);
}

function nameDefaultExport(node: FunctionNode, bootstrap: string, editor: Editor): string {
  const name = `${bootstrap}$default`;
  editor.prependRight(bracketsOf(node, editor.original)!.open, ` ${name}`);
  return name;
}

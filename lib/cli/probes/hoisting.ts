// A probe puts a function's body into a block. There a function declaration is no longer a `var`, so it may not share
// its name with one. Such a declaration is made into what it was before: a `var` that gets its value first of all.
import type { FunctionDeclaration } from 'acorn';
import { namesInParameters, variablesIn } from '../../weaver/rewrite/parameters.js';
import { literalOf, type MarkedEditor } from './marked-editor.js';
import type { Scope } from './survey.js';

export function clashingDeclarations({ node, declarations, variables, callsEval }: Scope): FunctionDeclaration[] {
  // `eval` can declare a `var` of any name.
  if (callsEval || declarations.length === 0) return declarations;
  const taken = new Set([...variables.flatMap(variablesIn), ...namesInParameters(node), 'arguments']);
  const seen = new Set<string>();
  for (const { id } of declarations) (seen.has(id.name) ? taken : seen).add(id.name);
  return declarations.filter(({ id }) => taken.has(id.name));
}

/** The statement for the top of the block. */
export function initializerOf(declaration: FunctionDeclaration): string {
  return `var ${declaration.id.name}=${makerOf(declaration)}();`;
}

/** The function loses its own name, which inside it would hide the variable. The key of a literal names it again. */
export function turnIntoMaker(declaration: FunctionDeclaration, editor: MarkedEditor): void {
  const { start, end, id } = declaration;
  const key = `[${literalOf(id.name)}]`;
  editor.surround(start, end, `function ${makerOf(declaration)}(){return{${key}:`, `}${key}}`);
  editor.replaceWord(id.start, id.end, '');
}

function makerOf({ start }: FunctionDeclaration): string {
  return `CGLIB$make${start}`;
}

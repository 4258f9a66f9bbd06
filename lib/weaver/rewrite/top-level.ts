// Where a module's own statements are.
import type { AnyNode, BlockStatement, Program } from 'acorn';

export type TopLevel = Program | BlockStatement;

/** tsx compiles a CommonJS file to `__filename="…";(()=>{ … })()`. */
export function topLevelOf(program: Program): TopLevel {
  const [first, last] = program.body.map((it) => (it.type === 'ExpressionStatement' ? it.expression : undefined));
  const setsFilename =
    first?.type === 'AssignmentExpression' && first.left.type === 'Identifier' && first.left.name === '__filename';
  const wrapper =
    program.body.length === 2 && setsFilename && last?.type === 'CallExpression' ? last.callee : undefined;
  return wrapper?.type === 'ArrowFunctionExpression' && wrapper.body.type === 'BlockStatement' ? wrapper.body : program;
}

/** Where a statement can go that has to run first. */
export function startOf({ body, start }: TopLevel): number {
  return (body as AnyNode[]).find((statement) => !('directive' in statement))?.start ?? start;
}

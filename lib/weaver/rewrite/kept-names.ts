// esbuild renames classes and functions as it compiles them. Under `keepNames`, which tsx uses, it then gives each its
// written name back with a call of `__name`.
import type { AnyNode, CallExpression, Class } from 'acorn';
import { calleeName } from '../../inspect/class-syntax.js';

export interface KeptName {
  /** The class or function, or the variable that holds it. */
  readonly subject: AnyNode;
  readonly name: string;
}

export function keptNameIn(node: AnyNode | null | undefined): KeptName | undefined {
  const call = node?.type === 'ExpressionStatement' ? node.expression : node;
  if (call?.type !== 'CallExpression' || !/^__name\d*$/.test(calleeName(call.callee))) return undefined;
  const [subject, name] = [call.arguments[0], call.arguments.at(1)];
  return name?.type === 'Literal' && typeof name.value === 'string' ? { subject, name: name.value } : undefined;
}

/** A class decorator names its class too, with or without `keepNames`: `__decorateElement(_init, 0, "Cart", list, _Cart)`. */
export function decoratedNameIn({ callee, arguments: args }: CallExpression): KeptName | undefined {
  if (args.length !== 5 || !/^__decorateElement\d*$/.test(calleeName(callee))) return undefined;
  const [, kind, name, , subject] = args;
  const isOfClass = kind.type === 'Literal' && kind.value === 0 && name.type === 'Literal';
  return isOfClass && typeof name.value === 'string' && name.value !== '' ? { subject, name: name.value } : undefined;
}

/** Where the target has static blocks, the call is in one. */
export function keptNameInBody({ body }: Class): string | undefined {
  const calls = body.body.map((element) => (element.type === 'StaticBlock' ? keptNameIn(element.body[0]) : undefined));
  return calls.find((call) => call?.subject.type === 'ThisExpression')?.name;
}

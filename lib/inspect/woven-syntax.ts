// Recognises what the weaver leaves in a class. It goes by shape, because a minifier renames private names.
import type {
  AnyNode,
  ArrayExpression,
  BlockStatement,
  CallExpression,
  Class,
  Function as FunctionNode,
  LogicalExpression,
} from 'acorn';
import { calleeName, staticKey } from './class-syntax.js';

export interface MovedMember {
  readonly name: string;
  /** The key that the member's body now has. */
  readonly key: string | undefined;
  readonly hasPrivateKey: boolean;
}

/** The private methods and accessors of a woven class, in their order. `undefined` if the class is not woven. */
export function wovenPrivatesOf(node: Class): MovedMember[] | undefined {
  const [self, list, className] = recordCallOf(node)?.arguments ?? [];
  if (self?.type !== 'ThisExpression' || list?.type !== 'ArrayExpression' || !className) return undefined;
  const isEntry = (entry: AnyNode | null): entry is ArrayExpression =>
    entry?.type === 'ArrayExpression' && entry.elements.length === 4 && !entry.elements.includes(null);
  if (!list.elements.every(isEntry)) return undefined;
  return list.elements.map(({ elements }) => {
    const place = elements[3]!;
    return {
      name: staticKey(elements[0]!, true)!,
      key: staticKey(place.type === 'MemberExpression' ? place.property : place, true),
      hasPrivateKey: place.type === 'MemberExpression',
    };
  });
}

/** The name of the function on which a woven class keeps its record, if it has one. */
export function wovenHolderOf(node: Class): string | undefined {
  const holder = wovenPrivatesOf(node) && recordCallOf(node)?.arguments.at(3);
  return holder?.type === 'Identifier' ? holder.name : undefined;
}

/** The record is a woven class's first member, unless esbuild's `keepNames` has put a static block before it. */
function recordCallOf({ body }: Class): CallExpression | undefined {
  const first = body.body.find(({ type }) => type !== 'StaticBlock');
  if (first?.type !== 'PropertyDefinition' || !first.static || first.key.type !== 'PrivateIdentifier') return undefined;
  return first.value?.type === 'CallExpression' ? first.value : undefined;
}

/** A woven constructor without its prologue, and out of the arrow function that the weaver may have put it in. */
export function unwovenConstructor(constructor: FunctionNode): FunctionNode {
  const { body: statements } = constructor.body as BlockStatement;
  const prologue = statements.find((statement) => statement.type === 'IfStatement');
  const answer = prologue?.consequent.type === 'ReturnStatement' && prologue.consequent.argument;
  if (!answer || calleeName(answer) !== 'checkInstance') return constructor;
  const rest = statements.slice(statements.indexOf(prologue) + 1);
  const call = rest.length === 1 && rest[0].type === 'ReturnStatement' ? rest[0].argument : undefined;
  if (call?.type === 'CallExpression' && call.callee.type === 'ArrowFunctionExpression') return call.callee;
  return { ...constructor, body: { ...(constructor.body as BlockStatement), body: rest } };
}

/** The value inside `record.field(this, "name", value)` or `record.field(this, "name", { name: value }.name)`. */
export function unwovenValue(value: AnyNode | undefined): AnyNode | undefined {
  const isSkipped = value?.type === 'ConditionalExpression' && value.test.type === 'LogicalExpression';
  if (isSkipped && calleeName((value.test as LogicalExpression).right) === 'discards')
    return unwovenValue(value.alternate);
  if (value?.type !== 'CallExpression' || !/^(?:field|madeField)$/.test(calleeName(value.callee))) return value;
  const inner = value.arguments.at(2);
  const named =
    inner?.type === 'MemberExpression' && inner.object.type === 'ObjectExpression' && inner.object.properties[0];
  return named && named.type === 'Property' ? named.value : inner;
}

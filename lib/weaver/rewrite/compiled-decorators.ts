// What compilers make of decorators. tsc and esbuild move a private method that has a standard decorator out of its class.
// They also give the metadata of the members, where annotations are kept, only to the class that the class's decorators
// return. Babel moves the value of a field that has a legacy decorator out of its class.
import type { AnyNode, CallExpression, Class, Program } from 'acorn';
import { calleeName, entryOf, functionLiteralIn, isTrue, returnedBy, staticKey } from '../../inspect/class-syntax.js';
import { quote, type ModuleEdits } from './edits.js';
import type { FoundClass } from './find-classes.js';
import { walkNear } from './walk-near.js';

/** A decorated private method. */
export interface MovedMethod {
  readonly name: string;
  readonly isStatic: boolean;
  /** The helper's argument that holds the method. tsc passes a descriptor, and esbuild a variable. */
  readonly container: AnyNode;
}

/** What compiled decorators have done to a module's classes. */
export interface Decorations {
  readonly moved: ReadonlyMap<Class, MovedMethod[]>;
  /** The lists of classes' decorators, each with an expression for the class as it was written. */
  readonly onClasses: readonly { list: AnyNode; original: string }[];
  /** The functions that Babel has moved out of fields, by the variable that holds the field's descriptor. */
  readonly movedFields: ReadonlyMap<string, AnyNode>;
}

/** The bits of esbuild's second argument. */
const [KIND, METHOD, STATIC, PRIVATE] = [7, 1, 8, 16];

/** `classes` are in the order of their starts. */
export function findDecorations(program: Program, source: string, classes: readonly FoundClass[]): Decorations {
  const moved = new Map<Class, MovedMethod[]>();
  const onClasses: { list: AnyNode; original: string }[] = [];
  const addMoved = (owner: Class | undefined, method: MovedMethod): void => {
    if (owner) moved.set(owner, [...(moved.get(owner) ?? []), method]);
  };
  const readTsc = ({ arguments: [, descriptor, list, context], start, end }: CallExpression): void => {
    if (descriptor?.type !== 'AssignmentExpression' || context?.type !== 'ObjectExpression') return;
    const [kind, name] = ['kind', 'name'].map((key) => staticKey(entryOf(context, key) ?? context, true));
    if (kind === 'class') onClasses.push({ list, original: 'this' });
    if (kind !== 'method' || name === undefined) return;
    const owner = classes.findLast(({ node }) => node.start < start && node.end > end)?.node;
    addMoved(owner, { name, isStatic: isTrue(entryOf(context, 'static')), container: descriptor.right });
  };
  const readEsbuild = ({ arguments: [, bits, key, list, target, variable], start }: CallExpression): void => {
    if (bits?.type !== 'Literal' || typeof bits.value !== 'number' || target?.type !== 'Identifier') return;
    const flags = bits.value;
    if (flags === 0) onClasses.push({ list, original: target.name });
    if ((flags & (KIND | PRIVATE)) !== (METHOD | PRIVATE) || variable?.type !== 'Identifier') return;
    const isStatic = (flags & STATIC) !== 0;
    addMoved(classBefore(start, classes), { name: staticKey(key, true)!, isStatic, container: variable });
  };
  const movedFields = new Map<string, AnyNode>();
  const readBabel = ({ arguments: args }: CallExpression, parent: AnyNode | undefined): void => {
    const initializer = args[3]?.type === 'ObjectExpression' ? entryOf(args[3], 'initializer') : undefined;
    const fn = initializer?.type === 'FunctionExpression' ? functionLiteralIn(returnedBy(initializer.body)) : undefined;
    if (fn && parent?.type === 'AssignmentExpression' && parent.left.type === 'Identifier') {
      movedFields.set(parent.left.name, fn as AnyNode);
    }
  };
  walkNear(program, source, /__(esDecorate|decorateElement)|_applyDecoratedDescriptor/g, (node, parent) => {
    const helper = node.type === 'CallExpression' ? calleeName(node.callee) : '';
    if (/^__esDecorate[\d$]*$/.test(helper)) readTsc(node as CallExpression);
    else if (/^__decorateElement[\d$]*$/.test(helper)) readEsbuild(node as CallExpression);
    else if (/^_applyDecoratedDescriptor\d*$/.test(helper)) readBabel(node as CallExpression, parent);
  });
  return { moved, onClasses, movedFields };
}

/** Reports each method to the record just before its decorators run. */
export function reportMovedMethods(methods: readonly MovedMethod[], record: string, edits: ModuleEdits): void {
  for (const { name, isStatic, container } of methods) {
    edits.helpers.add('movedMethods');
    const start = `${record}.move(${quote(name)},${isStatic},`;
    const [before, after] =
      container.type === 'Identifier'
        ? [`${start}{get value(){return `, `},set value(CGLIB$0){${container.name}=CGLIB$0}}).value`]
        : [start, ')'];
    edits.editor.prependRight(container.start, before).appendLeft(container.end, after);
  }
}

/** A class decorator can return another class, which then gets the metadata. This adds one that gives it to both. */
export function keepMetadata({ onClasses }: Decorations, { editor, bootstrap }: ModuleEdits): void {
  if (onClasses.length === 0) return;
  const name = `${bootstrap}$metadata`;
  for (const { list, original } of onClasses) {
    editor.prependRight(list.start, `${name}(${original},`).appendLeft(list.end, ')');
  }
  editor.append(`
;function ${name}(type, decorators) {
  const keep = (result, { metadata: value }) => {
    if (result !== type && value && Object.isExtensible(type)) Object.defineProperty(type, Symbol.metadata ?? Symbol.for("Symbol.metadata"), { value, configurable: true });
  };
  return [keep, ...decorators];
}`);
}

/**
 * esbuild calls its helper after the class, in the same scope. The nearest class before the call may be a different one,
 * inside a method that esbuild has moved out, so the scopes are compared.
 */
function classBefore(position: number, classes: readonly FoundClass[]): Class | undefined {
  return classes.findLast(({ node, scopeEnd }) => node.end <= position && position < scopeEnd)?.node;
}

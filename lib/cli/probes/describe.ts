// Says what each function is called, and what kind of member it is, as pointcuts and the output know it.
import type { AnyNode, Class, Pattern, Program } from 'acorn';
import type { Signature } from '../../advice/secrets/index.js';
import type { MemberKind } from '../../describe/method.js';
import {
  calleeName,
  elementsOf,
  entryOf,
  functionLiteralIn,
  isFunctionLiteral,
  staticKey,
} from '../../inspect/class-syntax.js';
import { findDecorations } from '../../weaver/rewrite/compiled-decorators.js';
import { findClasses } from '../../weaver/rewrite/find-classes.js';
import { keptNamesIn, nameOf } from '../../weaver/rewrite/find-nested.js';
import { functionFieldsOf } from '../../weaver/rewrite/function-fields.js';
import { boundName } from '../../weaver/rewrite/parameters.js';
import { baseNameOf, type Locator } from '../../weaver/rewrite/source-lines.js';
import type { Member } from '../protocol.js';
import type { Scope } from './survey.js';

/** Plain data, so that it can be sent to another thread. */
export interface Description {
  readonly member: Member;
  readonly kind: MemberKind;
  /** Empty for a function with no name. */
  readonly name: string;
  /** Missing for a function that is no member of a class. */
  readonly className: string | undefined;
  readonly isStatic: boolean;
  /** A synchronous function inside another, or one that only wraps a module. */
  readonly isHelper: boolean;
  readonly signature: Signature;
  /** Whether the last of the arguments that its probe gives is the list of a rest parameter. */
  readonly endsInList: boolean;
}

interface Role {
  readonly kind: MemberKind;
  readonly name: string;
  readonly className?: string;
  readonly isStatic?: boolean;
  /** Where it is said to be. A method's function starts at its parameters, for which source maps often have no entry. */
  readonly position: number;
}

const KINDS = { method: 'method', get: 'getter', set: 'setter', constructor: 'constructor' } as const;

export class Describer {
  readonly #source: string;
  readonly #locate: Locator;
  readonly #classNames = new Map<Class, string>();
  readonly #members = new Map<unknown, Role>();
  readonly #keptNames = new Map<AnyNode, Map<string, string>>();
  /** How many functions each line has had so far. */
  readonly #countsByLine = new Map<string, number>();

  constructor(program: Program, source: string, filename: string, locate: Locator) {
    this.#source = source;
    this.#locate = locate;
    const classes = findClasses(program, source, filename);
    const decorations = findDecorations(program, source, classes);
    for (const { node, name: className = '' } of classes) {
      this.#classNames.set(node, className);
      for (const element of elementsOf(node)) {
        const { key, computed, static: isStatic } = element;
        const kind = element.type === 'MethodDefinition' ? KINDS[element.kind] : 'field';
        const name = staticKey(key, computed) ?? this.#computedName(key);
        this.#members.set(functionIn(element.value), { kind, name, className, isStatic, position: key.start });
      }
      const { assigned, described, assignedStatic } = functionFieldsOf(node, source, decorations);
      for (const field of [...assigned, ...described, ...assignedStatic]) {
        const { name, value } = field;
        const isStatic = (assignedStatic as readonly object[]).includes(field);
        this.#members.set(functionIn(value), { kind: 'field', name, className, isStatic, position: value!.start });
      }
    }
  }

  ofFunction(scope: Scope): Description {
    const { node } = scope;
    const role = this.#members.get(node) ?? this.#roleOfFunction(scope);
    const parameters = node.params.map((parameter) => this.#parameterName(parameter));
    const endsInList = node.type === 'ArrowFunctionExpression' && node.params.at(-1)?.type === 'RestElement';
    return this.#describe(role, parameters, role.kind === 'function' && isHelper(scope), endsInList);
  }

  ofImplicitConstructor(node: Class): Description {
    const className = this.#classNames.get(node) ?? '';
    const role: Role = { kind: 'constructor', name: 'constructor', className, position: node.body.start };
    return this.#describe(role, [], false, false);
  }

  #describe(role: Role, parameters: string[], isHelper: boolean, endsInList: boolean): Description {
    const { kind, name, className, isStatic = false } = role;
    const [file, line] = this.#locate(role.position);
    const owner = className === undefined ? '' : (className || '(anonymous class)') + (name[0] === '[' ? '' : '.');
    const method = owner + name || `${baseNameOf(file)}:${line}`;
    const place = `${file}:${line}:${method}`;
    const index = this.#countsByLine.get(place) ?? 0;
    this.#countsByLine.set(place, index + 1);
    const signature = { name: kind === 'setter' ? `set ${name}` : name, parameters };
    return { member: { method, file, line, index }, kind, name, className, isStatic, isHelper, signature, endsInList };
  }

  #roleOfFunction({ node, path }: Scope): Role {
    const parent = path.at(-1)!;
    if (node.type === 'FunctionDeclaration' && node.id) {
      if (!this.#keptNames.has(parent)) this.#keptNames.set(parent, keptNamesIn(parent));
      const name = this.#keptNames.get(parent)!.get(node.id.name) ?? node.id.name;
      return { kind: 'function', name, position: node.start };
    }
    const isProperty = parent.type === 'Property' && parent.value === node;
    const name = nameOf(node, path) ?? (isProperty && parent.computed ? this.#computedName(parent.key) : '');
    return { kind: 'function', name, position: (isProperty ? parent.key : node).start };
  }

  #computedName({ start, end }: AnyNode): string {
    return `[${this.#source.slice(start, Math.min(end, start + 60))}]`;
  }

  #parameterName(parameter: Pattern): string {
    const pattern = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
    if (pattern.type === 'Identifier' || pattern.type === 'ObjectPattern') return boundName(pattern) ?? '';
    return this.#source.slice(pattern.start, pattern.end);
  }
}

/** It also looks into what the weaver makes of a field: `record.field(this, "name", { name: () => {} }["name"])`. */
function functionIn(value: AnyNode | null | undefined): unknown {
  if (value?.type !== 'CallExpression' || calleeName(value.callee) !== 'field') return functionLiteralIn(value);
  const inner = value.arguments.at(2);
  if (inner?.type !== 'MemberExpression' || inner.object.type !== 'ObjectExpression') return functionLiteralIn(inner);
  return entryOf(inner.object, staticKey(inner.property, true) ?? '');
}

function isHelper(scope: Scope): boolean {
  const { node, path } = scope;
  const parent = path.at(-1)!;
  if (isModuleWrapper(scope)) return !node.id;
  // A compiler's stand-in for the body of an async function, whose calls are those of the function around it.
  if (node.generator)
    return parent.type === 'CallExpression' && /^_+(awaiter|async)\d*$/.test(calleeName(parent.callee));
  return !node.async && !isAtTop(scope) && !isHandler(node, parent);
}

function isAtTop({ outer }: Scope): boolean {
  return !outer || outer.isLoaderWrapper || isModuleWrapper(outer);
}

/** A synchronous function that the module calls at once, or the factory of a UMD module. */
function isModuleWrapper(scope: Scope): boolean {
  const { node, path } = scope;
  if (node.async || node.generator || node.type === 'FunctionDeclaration') return false;
  const parent = path.at(-1)!;
  const call = parent.type === 'MemberExpression' ? path.at(-2) : parent;
  if (call?.type !== 'CallExpression') return false;
  const { callee } = call;
  const isIndirect = callee.type === 'MemberExpression' && /^(call|apply)$/.test(calleeName(callee));
  return isFunctionLiteral(isIndirect ? callee.object : callee) && isAtTop(scope);
}

/** As in `app.get('/orders', handler)`, `app.use(handler)` and `bus.on('order', handler)`. */
function isHandler(node: AnyNode, parent: AnyNode): boolean {
  if (parent.type !== 'CallExpression' || parent.callee === node) return false;
  const [first] = parent.arguments;
  return (first?.type === 'Literal' && typeof first.value === 'string') || calleeName(parent.callee) === 'use';
}

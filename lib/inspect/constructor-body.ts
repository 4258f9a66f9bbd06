// What a constructor itself runs, and what it does with the instance as a whole.
import type { AnyNode, Function as FunctionNode } from 'acorn';
import { calleeName } from './class-syntax.js';
import { walk } from './walk.js';

export class ConstructorBody {
  readonly statements: readonly AnyNode[];
  /** Every node, with the statement that it is part of. Inner functions are left out: they run later, if at all. */
  readonly nodes = new Map<AnyNode, AnyNode>();
  readonly #aliases = new Set<string>();
  readonly #isFunctionStyle: boolean;

  constructor({ body }: Pick<FunctionNode, 'body'>, isFunctionStyle: boolean) {
    this.statements = body.type === 'BlockStatement' ? body.body : [];
    this.#isFunctionStyle = isFunctionStyle;
    walk(body, (node, parent) => {
      const isLoopHead = node.type === 'VariableDeclaration' && parent!.type.startsWith('For');
      this.nodes.set(node, /Statement|Declaration/.test(node.type) && !isLoopHead ? node : this.nodes.get(parent!)!);
      if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init?.type === 'ThisExpression') {
        this.#aliases.add(node.id.name);
      }
      return !/Function|Class/.test(node.type);
    });
    // A compiled-down constructor works on `_this`, which it gets from its superclass and returns.
    const last = this.statements.at(-1);
    const returned = isFunctionStyle && last?.type === 'ReturnStatement' ? partsOf(last.argument).at(-1) : undefined;
    if (returned?.type === 'Identifier') this.#aliases.add(returned.name);
  }

  isInstance(node: AnyNode | undefined): boolean {
    if (node?.type === 'AssignmentExpression') return this.isInstance(node.left);
    return node?.type === 'ThisExpression' || (node?.type === 'Identifier' && this.#aliases.has(node.name));
  }

  /** The position of the first `return` that may end construction. */
  firstExit(): number {
    return this.#returns()[0]?.end ?? Infinity;
  }

  mayReturnAnother(): boolean {
    return this.#returns().some(({ argument }) => {
      const value = partsOf(argument).at(-1);
      if (!value) return false;
      let mentionsInstance = false;
      // `_super.call(this) || this` and `new Proxy(this, handler)` stand for the instance; `this.other` does not.
      walk(value, (node) => !(mentionsInstance ||= this.isInstance(node)) && node.type !== 'MemberExpression');
      return !mentionsInstance;
    });
  }

  mayFreeze(): boolean {
    return this.#calls().some((call) => /freeze$/i.test(calleeName(call.callee)) && this.isInstance(call.arguments[0]));
  }

  /** Unlike a class, a function runs its superclass's constructor only if it says so. */
  callsSuperclass(): boolean {
    return !this.#isFunctionStyle || this.#calls().some((call) => this.isInstance(call.arguments[0]));
  }

  #calls(): Extract<AnyNode, { type: 'CallExpression' }>[] {
    return [...this.nodes.keys()].filter((node) => node.type === 'CallExpression');
  }

  /** Leaves out `if (!(this instanceof Type)) return new Type()`, which `new` never reaches. */
  #returns(): Extract<AnyNode, { type: 'ReturnStatement' }>[] {
    return [...this.nodes.keys()]
      .filter((node) => node.type === 'ReturnStatement')
      .filter(
        (node) =>
          !(this.#isFunctionStyle && node.argument?.type === 'NewExpression' && node !== this.statements.at(-1)),
      );
  }
}

/** The operands of a comma expression, into which minifiers join statements. */
export function partsOf(expression: AnyNode | null | undefined): readonly AnyNode[] {
  if (!expression) return [];
  return expression.type === 'SequenceExpression' ? expression.expressions : [expression];
}

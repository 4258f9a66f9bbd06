import type { AnyNode, Class, Program } from 'acorn';
import { staticKey } from '../../inspect/class-syntax.js';
import { decoratedNameIn, keptNameIn, keptNameInBody } from './kept-names.js';
import { walkNear } from './walk-near.js';

export interface FoundClass {
  readonly node: Class;
  /** What pointcuts and `addMembers` know it by. */
  readonly name: string | undefined;
  /** What the language calls the class if it has no name of its own. `undefined` if that is computed. */
  readonly inferredName: string | undefined;
  /** Outside all functions, loops and classes, so that the module makes it only once. */
  readonly isMadeOnce: boolean;
  /** Where the nearest function, loop or class around it ends. */
  readonly scopeEnd: number;
}

type Draft = FoundClass & { name: FoundClass['name'] };

const REPEATS = /Function|^(For|ForIn|ForOf|While|DoWhile)Statement$|^ClassBody$/;

/** Without `keepNames`, esbuild compiles a class that mentions itself to `const _Cart = class _Cart {}; let Cart = _Cart;`. */
const ALIAS = /\blet ([\p{ID_Continue}$]+) ?= ?(_\1)(?![\p{ID_Continue}$])/gu;

/** In the order of their starts. */
export function findClasses(program: Program, source: string, filename = ''): FoundClass[] {
  const found: Draft[] = [];
  const scopeEnds: number[] = [];
  // A later call of esbuild's `__name` may give a class its written name. The key is the scope and the class's variable.
  const byVariable = new Map<string, Draft>();
  walkNear(program, source, /\bclass\b|\b__(name|decorateElement)\d*\(/g, (node, parent) => {
    while (scopeEnds.at(-1)! <= node.start) scopeEnds.pop();
    const scopeEnd = scopeEnds.at(-1) ?? Infinity;
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const inferredName = inferName(node, parent);
      const around = keptNameIn(parent);
      const kept = keptNameInBody(node) ?? (around?.subject === node ? around.name : undefined);
      const name = kept ?? node.id?.name ?? inferredName;
      const draft = { node, name, inferredName, isMadeOnce: scopeEnd === Infinity, scopeEnd };
      found.push(draft);
      const variable = node.type === 'ClassDeclaration' ? node.id?.name : inferredName;
      if (kept === undefined && variable) byVariable.set(`${scopeEnd} ${variable}`, draft);
    }
    const call = node.type === 'CallExpression' ? (keptNameIn(node) ?? decoratedNameIn(node)) : undefined;
    if (call?.subject.type === 'Identifier') {
      const key = `${scopeEnd} ${call.subject.name}`;
      if (byVariable.has(key)) byVariable.get(key)!.name = call.name;
      byVariable.delete(key);
    }
    if (REPEATS.test(node.type)) scopeEnds.push(node.end);
  });
  // In a file that ships as JavaScript, `_Cart` is the name that programs see and may rely on.
  if (/\.([cm]?ts|[jt]sx)$/.test(filename)) {
    const written = new Map(Array.from(source.matchAll(ALIAS), ([, name, alias]) => [alias, name]));
    for (const draft of found) {
      const { name, inferredName } = draft;
      if (name === inferredName) draft.name = written.get(name!) ?? name;
      // And `const Cart = class Cart {}` becomes `const Cart = class Cart2 {}`.
      else if (inferredName && name === `${inferredName}2`) draft.name = inferredName;
    }
  }
  return found;
}

/** The name that the language gives an anonymous class or function here. `undefined` if that is computed. */
export function inferName(node: AnyNode, parent: AnyNode | undefined): string | undefined {
  switch (parent?.type) {
    case 'ExportDefaultDeclaration':
      return 'default';
    case 'VariableDeclarator':
      return parent.id.type === 'Identifier' ? parent.id.name : '';
    case 'AssignmentPattern':
    case 'AssignmentExpression': {
      const isNaming = parent.type === 'AssignmentPattern' || ['=', '&&=', '||=', '??='].includes(parent.operator);
      // A name in brackets, as in `(a) = class {}`, gives none.
      return isNaming && parent.left.type === 'Identifier' && parent.left.start === parent.start
        ? parent.left.name
        : '';
    }
    case 'Property':
    case 'PropertyDefinition': {
      if (parent.value !== node) return '';
      const key = staticKey(parent.key, parent.computed);
      return key === '__proto__' && parent.type === 'Property' && !parent.computed && !parent.method ? '' : key;
    }
    default:
      return '';
  }
}

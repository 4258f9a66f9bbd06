// A private method's forwarder doubles the stack frames of a recursion. So a call that can lead back to itself asks the
// record directly:  node.#visit(x)  becomes  record.either(advised, original).call(node.#self(), x)
// Other calls keep the forwarder, through which V8 can inline.
import type { CallExpression, Class, MemberExpression, MethodDefinition } from 'acorn';
import { elementsOf, staticKey, type ClassElement } from '../../inspect/class-syntax.js';
import { walk } from '../../inspect/walk.js';
import { RECORD_FIELD } from '../protocol.js';
import { mayDeclare, type ClassEdits } from './edits.js';

interface MemberCallSite {
  readonly node: CallExpression & { readonly callee: MemberExpression };
  /** The name of the member that is called. */
  readonly name: string | undefined;
}

/** Call it before the other edits of the class's members. Gives the class elements to add. */
export function rewriteRecursiveCalls(node: Class, privates: readonly MethodDefinition[], edits: ClassEdits): string {
  const { editor, record, helpers } = edits;
  const indexes = new Map(privates.flatMap((it, index) => (it.kind === 'method' ? [[nameOf(it), index]] : [])));
  if (indexes.size === 0) return '';
  const members = elementsOf(node).map((element) => ({ element, name: nameOf(element), calls: callsIn(element) }));
  const callees = new Map(members.map(({ name, calls }) => [name, calls.map((call) => call.name)]));
  const reached = new Map<string | undefined, ReadonlySet<string | undefined>>();
  const added = new Set<string>();
  for (const { element, name: caller, calls } of members) {
    const recursive = calls.filter(({ node: call, name }) => {
      if (!indexes.has(name) || call.start !== call.callee.start || editor.original[call.callee.end] !== '(')
        return false;
      if (!reached.has(name)) reached.set(name, reachedFrom(name, callees));
      return reached.get(name)!.has(caller);
    });
    if (recursive.length === 0 || mayDeclare(element, edits.hideable)) continue;
    // Inner calls first, since a chain of calls all starts in one place.
    for (const { node: call, name } of recursive.reverse()) {
      const index = indexes.get(name)!;
      const isStatic = privates[index].static;
      // This method checks the receiver as the call did.
      const self = `${RECORD_FIELD}${isStatic ? 'class' : 'self'}()`;
      added.add(`${isStatic ? 'static ' : ''}${self}{return this}`);
      helpers.add('recursion');
      editor.prependRight(call.start, `${record}.either(${record}.advised${index},${record}.private${index}).call(`);
      editor.update(call.callee.property.start, call.callee.end + 1, `${self},`);
    }
  }
  return [...added].join('');
}

function nameOf({ key, computed }: ClassElement): string | undefined {
  return staticKey(key, computed);
}

/** Leaves out inner classes, which have private names of their own, and optional chains, which may not make the call. */
function callsIn(element: ClassElement): MemberCallSite[] {
  const calls: MemberCallSite[] = [];
  if (!element.value) return calls;
  walk(element.value, (node) => {
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      calls.push({ node: node as MemberCallSite['node'], name: staticKey(node.callee.property, node.callee.computed) });
    }
    return !/^(Class|Chain)/.test(node.type);
  });
  return calls;
}

function reachedFrom<Name>(start: Name, callees: ReadonlyMap<Name, readonly Name[]>): Set<Name> {
  const reached = new Set([start]);
  for (const name of reached) for (const callee of callees.get(name) ?? []) reached.add(callee);
  return reached;
}

import type { Class } from 'acorn';
import type MagicString from 'magic-string';
import { classIdentifier } from '../../plan/safe-names.js';
import { elementsOf } from '../../inspect/class-syntax.js';
import { RECORD_FIELD } from '../protocol.js';
import { quote } from './edits.js';
import type { FoundClass } from './find-classes.js';
import { functionFieldsOf, rewriteFunctionFields } from './function-fields.js';
import { privateMethodsOf, rewritePrivateMethods } from './private-members.js';

/** How the class's body reaches the class's record. */
interface Binding {
  readonly name: string;
  readonly record: string;
  /** The function that the record is kept on, if it is not reached through the class. */
  readonly holder?: string;
}

/**
 * Public methods and accessors are left as written: the runtime replaces those that an advisor matches, and the
 * rest cost nothing. Tells whether anything was changed.
 */
export function rewriteClass(found: FoundClass, source: string, editor: MagicString, bootstrap: string): boolean {
  const { node } = found;
  const elements = elementsOf(node);
  const privateMethods = privateMethodsOf(node);
  const fields = functionFieldsOf(node, source);
  const needsBinding = privateMethods.length + fields.declared.length + fields.assigned.length > 0;
  const hasMethods = elements.some((element) => element.type === 'MethodDefinition' && element.kind !== 'constructor');
  if (!needsBinding && !hasMethods) return false;

  const binding = needsBinding ? bind(found, source, editor, bootstrap) : undefined;
  let added = '';
  let privates = '[]';
  if (binding) {
    const edits = { editor, record: binding.record };
    const { forwarders, entries } = rewritePrivateMethods(node, privateMethods, edits);
    added = forwarders + rewriteFunctionFields(node, fields, binding.name, edits);
    privates = entries;
  }
  // Pointcuts go by the name as written, which `bind`, a bundler or a minifier may change.
  const name = node.id?.name ?? found.inferredName;
  const args = ['this', privates, name === undefined ? 'null' : quote(name), binding?.holder ?? []].flat();
  // First, so that static fields and blocks already meet the advice.
  editor.appendLeft(node.body.start + 1, `static ${RECORD_FIELD}=${bootstrap}(${args.join()});${added}`);
  editor.appendLeft(node.body.end - 1, `;static{this.${RECORD_FIELD}.isComplete=true}`);
  return true;
}

/** `undefined` for an anonymous class under a computed key: naming it would lose the name that the key gives it. */
function bind(
  { node, inferredName, isMadeOnce }: FoundClass,
  source: string,
  editor: MagicString,
  bootstrap: string,
): Binding | undefined {
  if (isMadeOnce) {
    // V8 takes a function declaration for a constant, but not a class's name, so this way costs nothing.
    const holder = `${bootstrap}$${node.start}`;
    editor.append(`\n;function ${holder}(){}`);
    return { name: holder, record: `${holder}.record`, holder };
  }
  const byName = (name: string): Binding => ({ name, record: `${name}.${RECORD_FIELD}` });
  if (node.id) return byName(node.id.name);
  if (inferredName === undefined) return undefined;
  const name = canTake(node, inferredName, source) ? inferredName : `CGLIB$Class${node.start}`;
  editor.appendLeft(node.start + 'class'.length, ` ${name}`);
  return byName(name);
}

/** Its own name is best for stack traces, but must not capture a use of the variable, which may be reassigned. */
function canTake(node: Class, name: string, source: string): boolean {
  const text = source.slice(node.start, node.end);
  return classIdentifier(name) === name && !text.includes(name) && !/\\u|\beval\b/.test(text);
}

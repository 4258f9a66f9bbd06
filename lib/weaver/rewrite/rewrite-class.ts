import type { Class } from 'acorn';
import type MagicString from 'magic-string';
import { classIdentifier } from '../../codegen/safe-names.js';
import { elementsOf, staticKey } from '../../inspect/class-syntax.js';
import { RECORD_FIELD } from '../protocol.js';
import { quote } from './edits.js';
import type { FoundClass } from './find-classes.js';
import { functionFieldsOf, rewriteFunctionFields } from './function-fields.js';
import { privateMethodsOf, rewritePrivateMethods } from './private-members.js';

/** How the class's body reaches the class's record. */
interface Binding {
  readonly name: string;
  readonly record: string;
  /** The last argument of the bootstrap function: a holder for the record, or the `name` to give the class back. */
  readonly extra?: string;
}

/**
 * Public methods and accessors are left as written: the runtime replaces those that an advisor matches, and the
 * rest cost nothing. Tells whether anything was changed.
 */
export function rewriteClass(found: FoundClass, source: string, editor: MagicString, bootstrap: string): boolean {
  const { node } = found;
  const elements = elementsOf(node);
  const privateMethods = privateMethodsOf(node);
  const fields = functionFieldsOf(node);
  const needsBinding = privateMethods.length + fields.declared.length + fields.assigned.length > 0;
  const hasMethods = elements.some((element) => element.type === 'MethodDefinition' && element.kind !== 'constructor');
  const isWoven = elements.some(
    ({ key }) => key.type === 'PrivateIdentifier' && staticKey(key, false) === RECORD_FIELD,
  );
  if (isWoven || !(needsBinding || hasMethods)) return false;

  const binding = needsBinding ? bind(found, source, editor, bootstrap) : undefined;
  let added = '';
  let args = '[]';
  if (binding) {
    const edits = { editor, record: binding.record };
    const { forwarders, entries } = rewritePrivateMethods(node, privateMethods, edits);
    added = forwarders + rewriteFunctionFields(node, fields, binding.name, edits);
    args = binding.extra ? `${entries},${binding.extra}` : entries;
  }
  // First, so that static fields and blocks already meet the advice.
  editor.appendLeft(node.body.start + 1, `static ${RECORD_FIELD}=${bootstrap}(this,${args});${added}`);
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
    return { name: holder, record: `${holder}.record`, extra: holder };
  }
  const byName = (name: string): Binding => ({ name, record: `${name}.${RECORD_FIELD}` });
  if (node.id) return byName(node.id.name);
  if (inferredName === undefined) return undefined;
  const name = canTake(node, inferredName, source) ? inferredName : `CGLIB$Class${node.start}`;
  editor.appendLeft(node.start + 'class'.length, ` ${name}`);
  return name === inferredName ? byName(name) : { ...byName(name), extra: quote(inferredName) };
}

/** Its own name is best for stack traces, but must not capture a use of the variable, which may be reassigned. */
function canTake(node: Class, name: string, source: string): boolean {
  const text = source.slice(node.start, node.end);
  return classIdentifier(name) === name && !text.includes(name) && !/\\u|\beval\b/.test(text);
}

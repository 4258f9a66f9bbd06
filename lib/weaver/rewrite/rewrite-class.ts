import type { Class } from 'acorn';
import type MagicString from 'magic-string';
import { classIdentifier } from '../../codegen/safe-names.js';
import { elementsOf, staticKey } from '../../inspect/class-syntax.js';
import { RECORD_FIELD } from '../protocol.js';
import { quote } from './edits.js';
import type { FoundClass } from './find-classes.js';
import { functionFieldsOf, rewriteFunctionFields } from './function-fields.js';
import { privateMethodsOf, rewritePrivateMethods } from './private-members.js';

interface Binding {
  /** The name by which the class's body can refer to the class. */
  readonly name: string;
  /** What its `name` property has to be set back to. */
  readonly restoredName?: string;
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

  const binding = needsBinding ? bindingOf(found, source) : undefined;
  let added = '';
  let args = '[]';
  if (binding) {
    if (!node.id) editor.appendLeft(node.start + 'class'.length, ` ${binding.name}`);
    const edits = { editor, record: `${binding.name}.${RECORD_FIELD}` };
    const { forwarders, entries } = rewritePrivateMethods(node, privateMethods, edits);
    added = forwarders + rewriteFunctionFields(node, fields, binding.name, edits);
    args = binding.restoredName === undefined ? entries : `${entries},${quote(binding.restoredName)}`;
  }
  // First, so that static fields and blocks already meet the advice.
  editor.appendLeft(node.body.start + 1, `static ${RECORD_FIELD}=${bootstrap}(this,${args});${added}`);
  return true;
}

/** `undefined` for an anonymous class under a computed key: naming it would lose the name that the key gives it. */
function bindingOf({ node, inferredName }: FoundClass, source: string): Binding | undefined {
  if (node.id) return { name: node.id.name };
  if (inferredName === undefined) return undefined;
  return canTake(node, inferredName, source)
    ? { name: inferredName }
    : { name: `CGLIB$Class${node.start}`, restoredName: inferredName };
}

/** Its own name is best for stack traces, but must not capture a use of the variable, which may be reassigned. */
function canTake(node: Class, name: string, source: string): boolean {
  const text = source.slice(node.start, node.end);
  return classIdentifier(name) === name && !text.includes(name) && !/\\u|\beval\b/.test(text);
}

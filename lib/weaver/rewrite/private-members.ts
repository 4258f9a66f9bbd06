// A private method cannot be replaced at run time. So its body moves to another key, and a member with the
// private name calls whatever the class's record holds: the original, or the original with advice.
import type { Class, MethodDefinition } from 'acorn';
import { elementsOf, staticKey } from '../../inspect/class-syntax.js';
import { RECORD_FIELD } from '../protocol.js';
import { quote, type ClassEdits } from './edits.js';
import { lengthOf } from './parameters.js';

export interface PrivateRewrite {
  /** Class elements to add. */
  readonly forwarders: string;
  /** The `privates` argument of the bootstrap function. */
  readonly entries: string;
}

export function privateMethodsOf(node: Class): MethodDefinition[] {
  return elementsOf(node).filter(
    (element): element is MethodDefinition =>
      element.type === 'MethodDefinition' && element.key.type === 'PrivateIdentifier',
  );
}

export function rewritePrivateMethods(
  node: Class,
  methods: readonly MethodDefinition[],
  edits: ClassEdits,
): PrivateRewrite {
  const publicKeys = new Set(
    elementsOf(node).map(({ key, computed }) => key.type !== 'PrivateIdentifier' && staticKey(key, computed)),
  );
  let forwarders = '';
  const entries = methods.map((method, index) => {
    const name = staticKey(method.key, false)!;
    // Under a public key the original can be fetched without an instance, and `super` still works in it.
    // Deleting a key from the class itself would slow all its statics, so static methods stay private.
    const staysPrivate = method.static && method.kind === 'method';
    const key = staysPrivate ? `${RECORD_FIELD}private${index}` : quote(publicKeys.has(name) ? `CGLIB$${name}` : name);
    edits.editor.update(method.key.start, method.key.end, key);
    forwarders += forwarder(method, name, callOf(edits.record, index));
    const kind = method.kind === 'method' ? 'method' : `${method.kind}ter`;
    return `[${quote(name)},"${kind}",${method.static},${staysPrivate ? `this.${key}` : key}]`;
  });
  return { forwarders, entries: `[${entries.join()}]` };
}

/** Two calls, because V8 would inline neither function if one call had to choose between them. */
function callOf(record: string, index: number): string {
  const call = (slot: string): string => `${record}.apply(${record}.${slot}${index},this,arguments)`;
  return `${record}.advised${index}===void 0?${call('private')}:${call('advised')}`;
}

function forwarder({ kind, static: isStatic, value }: MethodDefinition, name: string, call: string): string {
  const length = kind === 'set' ? 1 : lengthOf(value);
  const parameters = Array.from({ length }, (_, index) => `CGLIB$${index}`).join();
  return `${isStatic ? 'static ' : ''}${kind === 'method' ? '' : `${kind} `}${name}(${parameters}){return ${call}}`;
}

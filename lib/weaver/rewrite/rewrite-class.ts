import type { Class } from 'acorn';
import { classIdentifier } from '../../plan/safe-names.js';
import { elementsOf, staticKey } from '../../inspect/class-syntax.js';
import { RECORD_FIELD } from '../protocol.js';
import { reportMovedMethods, type Decorations } from './compiled-decorators.js';
import { rewriteConstructor } from './constructors.js';
import { quote, type ClassEdits, type ModuleEdits } from './edits.js';
import type { FoundClass } from './find-classes.js';
import { functionFieldsOf, hasAny, rewriteFunctionFields } from './function-fields.js';
import { privateMethodsOf, rewritePrivateMethods } from './private-members.js';
import { rewriteRecursiveCalls } from './recursive-calls.js';

/** What a class has to take advice, beyond what its body shows. */
export interface ClassExtras {
  readonly reachesConstructor: boolean;
  readonly decorations: Decorations;
}

/**
 * Public methods and accessors are left as written: the runtime replaces those that an advisor matches, and the
 * rest cost nothing. Tells whether anything was changed.
 */
export function rewriteClass(
  found: FoundClass,
  { reachesConstructor, decorations }: ClassExtras,
  module: ModuleEdits,
): boolean {
  const { node } = found;
  const { editor, bootstrap } = module;
  const moved = decorations.moved.get(node) ?? [];
  // tsc leaves a getter in the place of a moved method. Advice on that would run before the method, not around it.
  const privateMethods = privateMethodsOf(node).filter(
    ({ key }) => !moved.some(({ name }) => name === staticKey(key, false)),
  );
  const fields = functionFieldsOf(node, editor.original, decorations);
  const needsRecord = reachesConstructor || privateMethods.length > 0 || hasAny(fields);
  const hasMethods = elementsOf(node).some((it) => it.type === 'MethodDefinition' && it.kind !== 'constructor');
  if (!needsRecord && !hasMethods && moved.length === 0) return false;

  // V8 treats a script's function declaration as a constant, but not a class's name. So a function holds the record.
  const holder = (needsRecord && found.isMadeOnce) || moved.length > 0 ? `${bootstrap}$${node.start}` : undefined;
  // In an ES module V8 treats only a `const` as a constant. That matters to a prologue, which runs even with no advisor.
  if (reachesConstructor && found.isMadeOnce) editor.appendLeft(module.start, `const ${holder}=function(){};`);
  else if (holder) editor.append(`\n;function ${holder}(){}`);
  // Moved methods report straight after their class, so the holder has the right record even if the class is made often.
  reportMovedMethods(moved, `${holder}.record`, module);
  const edits = needsRecord ? classEdits(found, holder, module) : undefined;
  let added = '';
  let privates = '[]';
  if (edits) {
    added = rewriteRecursiveCalls(node, privateMethods, edits);
    const { forwarders, entries } = rewritePrivateMethods(node, privateMethods, edits);
    added += forwarders + rewriteFunctionFields(node, fields, edits);
    if (reachesConstructor) added += rewriteConstructor(node, edits);
    privates = entries;
  }
  // Pointcuts go by the name as written, which `classEdits`, a bundler or a minifier may change.
  const { name } = found;
  const last = edits && reachesConstructor ? [holder ?? 'null', '{reachesConstructor:true}'] : (holder ?? []);
  const args = ['this', privates, name === undefined ? 'null' : quote(name), last].flat();
  // First, so that static fields and blocks already meet the advice.
  editor.appendLeft(node.body.start + 1, `static ${RECORD_FIELD}=${bootstrap}(${args.join()});${added}`);
  editor.appendLeft(node.body.end - 1, `;static{this.${RECORD_FIELD}.isComplete=true}`);
  return true;
}

/** `undefined` for an anonymous class under a computed key: naming it would lose the name that the key gives it. */
function classEdits(found: FoundClass, holder: string | undefined, module: ModuleEdits): ClassEdits | undefined {
  const { node, inferredName } = found;
  if (found.isMadeOnce) return { ...module, record: `${holder}.record`, hideable: undefined };
  const byName = (name: string): ClassEdits => ({ ...module, record: `${name}.${RECORD_FIELD}`, hideable: name });
  if (node.id) return byName(node.id.name);
  if (inferredName === undefined) return undefined;
  const name = canTake(node, inferredName, module.editor.original) ? inferredName : `CGLIB$Class${node.start}`;
  module.editor.appendLeft(node.start + 'class'.length, ` ${name}`);
  return byName(name);
}

/**
 * Whether an anonymous class can be given the name of its variable, which is best for stack traces. It cannot if its body
 * may use that variable, because the name would hide the variable, and the variable may be reassigned.
 */
function canTake(node: Class, name: string, source: string): boolean {
  const text = source.slice(node.start, node.end);
  return classIdentifier(name) === name && !text.includes(name) && !/\\u|\beval\b/.test(text);
}

// Follows the writes to each field through the constructors, to tell which fields end up holding a function.
import { findDescriptor } from '../support/values.js';
import type { ClassSource, FieldWrite } from './class-source.js';
import type { InspectedMember } from './inspected-member.js';

/** `undefined` for a field that holds something else. */
type Fields = Map<string, InspectedMember | undefined>;

/** `setFields` refuses a field that is missing or read-only, so only the weaver reaches one that may be. */
export function publicFields(sources: readonly ClassSource[], prototype: object | null): InspectedMember[] {
  const fields: Fields = new Map();
  let isFrozen = false;
  for (const { body, fields: writes } of sources) {
    if (body && !body.callsSuperclass()) fields.clear();
    for (const write of writes) {
      if (write.isPrivate || write.isStatic) continue;
      const runsSetter =
        write.way === 'assigned' && !fields.has(write.name) && findDescriptor(prototype, write.name)?.set;
      if (!runsSetter) follow(fields, write);
    }
    if (body?.mayReturnAnother()) for (const [name, field] of fields) fields.set(name, field && forWeaver(field));
    isFrozen ||= body?.mayFreeze() === true;
  }
  return [...fields.values()].flatMap((field) => (field && isFrozen ? forWeaver(field) : (field ?? [])));
}

export function privateFields(source: ClassSource): InspectedMember[] {
  const fields: Fields = new Map();
  const accessors = new Set(source.privateMethods.map(({ name }) => name));
  for (const write of source.fields) if (write.isPrivate && !accessors.has(write.name)) follow(fields, write);
  return [...fields.values()].flatMap((field) => (field ? forWeaver(field) : []));
}

function follow(fields: Fields, { name, isPrivate, isStatic, parameters, way, isConditional }: FieldWrite): void {
  const before = fields.get(name);
  if (!parameters) {
    fields.set(name, isConditional && before ? forWeaver(before) : undefined);
    return;
  }
  const isCertain = way !== 'fixed' && (!isConditional || before?.reach === 'fields');
  fields.set(name, { name, kind: 'field', isStatic, isPrivate, parameters, reach: isCertain ? 'fields' : 'weaver' });
}

function forWeaver(field: InspectedMember): InspectedMember {
  return { ...field, reach: 'weaver' };
}

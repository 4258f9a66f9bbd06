import type { AnyNode } from 'acorn';
import { generatedClassOf } from '../loader/registry.js';
import { wrongValue } from '../reflect/checks.js';
import { describePrototype } from '../reflect/describe.js';
import { contextOf, functionIn, traitsOf, type MemberKind } from '../reflect/method.js';
import { overriddenBy } from '../reflect/provenance.js';
import type { AnyClass, AnyFunction, MemberKey } from '../reflect/types.js';
import {
  chainOf,
  classOfPrototype,
  findDescriptor,
  isCallableMember,
  isConstructor,
  isFunction,
  isObject,
  isRootPrototype,
  ownValue,
} from '../reflect/values.js';
import { calleeName, constructorOf, elementsOf, functionLiteralIn, staticKey } from './class-syntax.js';
import { assignedFields } from './constructor-fields.js';
import { parametersOf, parseFunction, type ParsedFunction } from './function-source.js';

/** What can intercept a member: an `Enhancer` as it is, one with `setFields`, or only the weaver. */
export type Reach = 'enhancer' | 'fields' | 'weaver';

/** One method, getter, setter or function-valued field. */
export interface InspectedMember {
  /** A private member's name starts with `#`. */
  readonly name: string | symbol;
  readonly kind: MemberKind;
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  /** As written, such as `'limit = 10'`. Without source they are `'arg0'`, `'arg1'` and so on. */
  readonly parameters: readonly string[];
  readonly reach: Reach;
}

/** A member as the source shows it. A field that holds no function has no parameters. */
interface Written extends Omit<InspectedMember, 'parameters' | 'reach'> {
  readonly parameters: readonly string[] | undefined;
}

const FUNCTION_KINDS = ['method', 'getter', 'setter'] as const;

/** Lists the members of a class and of its superclasses. It reads descriptors and source, and runs nothing. */
export function inspectClass(type: AnyClass): InspectedMember[] {
  if (!isConstructor(type))
    throw wrongValue('The class to inspect', 'a class or a constructor function', type, 'NOT_A_CLASS');
  // A bound class has no prototype and no source.
  const prototype = isObject(type.prototype) ? type.prototype : null;
  const inherited = describePrototype(prototype, type).methods.map((method): Written => ({
    name: method.name,
    kind: method.kind,
    isStatic: false,
    isPrivate: false,
    parameters: liveParameters(contextOf(method).implementation!),
  }));
  const written = classesOf(type, prototype).flatMap((owner) => writtenMembers(owner, prototype));
  const fields = [...new Map(written.filter(isPublicField).map((field) => [field.name, field])).values()];
  return [
    ...inherited,
    ...fields,
    ...staticMembers(type, written),
    ...written.filter(({ isPrivate }) => isPrivate),
  ].flatMap(toInspected);
}

/** The public instance fields that the constructor sets to functions: the names to hand to `setFields`. */
export function functionFields(type: AnyClass): (string | symbol)[] {
  return inspectClass(type).flatMap(({ name, reach }) => (reach === 'fields' ? [name] : []));
}

function toInspected({ parameters, ...member }: Written): InspectedMember[] {
  const reach = member.isStatic || member.isPrivate ? 'weaver' : member.kind === 'field' ? 'fields' : 'enhancer';
  return parameters ? [{ ...member, parameters, reach }] : [];
}

function isPublicField({ kind, isPrivate, isStatic }: Written): boolean {
  return kind === 'field' && !isPrivate && !isStatic;
}

/** In the order in which their constructors set fields, so that the last assignment wins. */
function classesOf(type: AnyClass, prototype: object | null): AnyClass[] {
  const named = chainOf(prototype).flatMap((holder) =>
    isRootPrototype(holder) ? [] : (classOfPrototype(holder) ?? []),
  );
  return [...new Set([type, ...named])].filter((owner) => !generatedClassOf(owner)).reverse();
}

function writtenMembers(owner: AnyClass, prototype: object | null): Written[] {
  const parsed = parseFunction(owner);
  if (!parsed) return [];
  const { node, text } = parsed;
  const constructor = node.type === 'ClassExpression' ? constructorOf(node) : node;
  const assigned = (constructor ? assignedFields(constructor) : []).flatMap(
    ({ name, isPrivate, value, isConditional }): Written[] =>
      isConditional
        ? []
        : [{ name, kind: 'field', isStatic: false, isPrivate, parameters: fieldParameters(value, text, prototype) }],
  );
  return [...declaredMembers(parsed, prototype), ...assigned];
}

function declaredMembers({ node, text }: ParsedFunction, prototype: object | null): Written[] {
  if (node.type !== 'ClassExpression') return [];
  return elementsOf(node).flatMap((element): Written[] => {
    const name = staticKey(element.key, element.computed);
    if (name === undefined) return [];
    const facts = { name, isStatic: element.static, isPrivate: element.key.type === 'PrivateIdentifier' };
    if (element.type === 'PropertyDefinition') {
      return [{ ...facts, kind: 'field', parameters: fieldParameters(element.value, text, prototype) }];
    }
    const kind = element.kind === 'get' ? 'getter' : element.kind === 'set' ? 'setter' : 'method';
    return facts.isPrivate ? [{ ...facts, kind, parameters: parametersOf(element.value, text) }] : [];
  });
}

function fieldParameters(
  value: AnyNode | null | undefined,
  text: string,
  prototype: object | null,
): string[] | undefined {
  const literal = functionLiteralIn(value);
  if (literal) return parametersOf(literal, text);
  if (
    value?.type !== 'CallExpression' ||
    value.callee.type !== 'MemberExpression' ||
    calleeName(value.callee) !== 'bind'
  )
    return undefined;
  // `bind` on anything but a method of the class could be a socket's or a container's.
  const bound = value.callee.object;
  if (bound.type === 'MemberExpression' && bound.property.type === 'PrivateIdentifier') return [];
  const method: unknown = bound.type === 'MemberExpression' && findDescriptor(prototype, calleeName(bound))?.value;
  return isFunction(method) ? liveParameters(method).slice(Math.max(0, value.arguments.length - 1)) : undefined;
}

function staticMembers(type: AnyClass, written: readonly Written[]): Written[] {
  const fields = new Set(written.filter(({ kind, isStatic }) => kind === 'field' && isStatic).map(({ name }) => name));
  const holders = chainOf(type).filter((holder) => isObject(ownValue(holder, 'prototype')));
  const names = new Set<MemberKey>(holders.flatMap((holder) => Reflect.ownKeys(holder)));
  return [...names].flatMap((name) =>
    FUNCTION_KINDS.flatMap((kind): Written[] => {
      const fn = functionIn(findDescriptor(type, name), kind);
      if (!isCallableMember(name, fn)) return [];
      return [
        {
          name,
          kind: fields.has(name) ? 'field' : kind,
          isStatic: true,
          isPrivate: false,
          parameters: liveParameters(fn),
        },
      ];
    }),
  );
}

function liveParameters(fn: AnyFunction): string[] {
  const overridden = overriddenBy(fn);
  const original = overridden && contextOf(overridden).implementation;
  if (original) return liveParameters(original);
  const parsed = parseFunction(fn);
  if (parsed && parsed.node.type !== 'ClassExpression') return parametersOf(parsed.node, parsed.text);
  return Array.from({ length: traitsOf(fn).length }, (_, index) => `arg${index}`);
}

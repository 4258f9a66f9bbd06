// What the source of one class says that its descriptors do not: its fields and its private members.
import type { AnyNode, MethodDefinition } from 'acorn';
import type { AnyClass } from '../support/types.js';
import { findDescriptor, isFunction } from '../support/values.js';
import { calleeName, constructorOf, elementsOf, functionLiteralIn, staticKey } from './class-syntax.js';
import { ConstructorBody } from './constructor-body.js';
import { assignedFields, type FieldAssignment } from './constructor-fields.js';
import { liveParameters, parametersOf, parseFunction, type ParsedFunction } from './function-source.js';
import type { InspectedMember } from './inspected-member.js';
import { unwovenConstructor, unwovenValue, wovenPrivatesOf, type MovedMember } from './woven-syntax.js';

/** A field's declaration, or an assignment to it. */
export interface FieldWrite extends Omit<FieldAssignment, 'value' | 'statement'> {
  readonly isStatic: boolean;
  /** `undefined` unless the value is known to be a function. */
  readonly parameters: readonly string[] | undefined;
}

export class ClassSource {
  readonly body: ConstructorBody | undefined;
  readonly privateMethods: readonly InspectedMember[];
  /** In the order in which they happen. */
  readonly fields: readonly FieldWrite[];
  readonly #text: string;
  readonly #prototype: object | null;

  /** `prototype` is that of the instances, where `this.method` is looked up. */
  static of(owner: AnyClass, prototype: object | null): ClassSource | undefined {
    const parsed = parseFunction(owner);
    return parsed && new ClassSource(parsed, prototype);
  }

  private constructor({ node, text }: ParsedFunction, prototype: object | null) {
    this.#text = text;
    this.#prototype = prototype;
    const isClass = node.type === 'ClassExpression';
    const constructor = isClass ? constructorOf(node) : node;
    const elements = isClass ? elementsOf(node) : [];
    const moved = isClass ? wovenPrivatesOf(node) : undefined;
    const parameters = (value: AnyNode | undefined): readonly string[] | undefined =>
      this.#parametersOf(moved ? unwovenValue(value) : value);

    this.body = constructor && new ConstructorBody(moved ? unwovenConstructor(constructor) : constructor, !isClass);
    this.privateMethods = elements
      .filter((element) => element.type === 'MethodDefinition')
      .flatMap((method) => this.#privateMethod(method, moved) ?? []);
    const declared = elements.flatMap(({ type, key, computed, static: isStatic, value }): FieldWrite[] => {
      const name = staticKey(key, computed);
      if (type !== 'PropertyDefinition' || name === undefined) return [];
      const facts = { name, isStatic, isPrivate: key.type === 'PrivateIdentifier', isConditional: false };
      return [{ ...facts, way: 'defined', parameters: parameters(value ?? undefined) }];
    });
    const assigned = this.body ? assignedFields(this.body) : [];
    this.fields = [
      ...declared,
      ...assigned.map((write) => ({ ...write, isStatic: false, parameters: parameters(write.value) })),
    ];
  }

  #privateMethod(method: MethodDefinition, moved: readonly MovedMember[] | undefined): InspectedMember | undefined {
    const key = staticKey(method.key, method.computed);
    const hasPrivateKey = method.key.type === 'PrivateIdentifier';
    const isMoved = (member: MovedMember): boolean => member.key === key && member.hasPrivateKey === hasPrivateKey;
    const name = moved ? moved.find(isMoved)?.name : hasPrivateKey ? key : undefined;
    if (name === undefined) return undefined;
    const kind = method.kind === 'get' ? 'getter' : method.kind === 'set' ? 'setter' : 'method';
    const parameters = parametersOf(method.value, this.#text);
    return { name, kind, isStatic: method.static, isPrivate: true, parameters, reach: 'weaver' };
  }

  #parametersOf(value: AnyNode | undefined): readonly string[] | undefined {
    const literal = functionLiteralIn(value);
    if (literal) return parametersOf(literal, this.#text);
    if (value?.type !== 'CallExpression' || value.callee.type !== 'MemberExpression') return undefined;
    // `bind` on anything but a method of the class could be a socket's or a container's.
    const bound = value.callee.object;
    if (calleeName(value.callee) !== 'bind' || bound.type !== 'MemberExpression') return undefined;
    return this.#methodParameters(calleeName(bound))?.slice(Math.max(0, value.arguments.length - 1));
  }

  #methodParameters(name: string): readonly string[] | undefined {
    const method: unknown = findDescriptor(this.#prototype, name)?.value;
    if (isFunction(method)) return liveParameters(method);
    return this.privateMethods.find((member) => member.name === name && member.kind === 'method')?.parameters;
  }
}

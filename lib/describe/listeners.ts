// Finds the functions that an object subscribes while it is constructed, as in `bus.on('tick', this.onTick)`. Nothing
// can watch a constructor read its own fields, so only the class's text tells.
import type { MemberKey } from '../support/types.js';
import { classesOn, findDescriptor, ownKeysOf, ownValue, parentOf } from '../support/values.js';
import { parenthesesIn, splitClass, textOf } from './class-text.js';

const SUBSCRIBES = /^(on|once|subscribe|(add|prepend)\w*Listener)$/;
const UNSUBSCRIBES = /^(off$|unsubscribe|unregister|unlisten|unwatch|remove|delete)/;

const PASSED_FIELD = /this\.(?<=[(,]\s*this\.)([\w$]+)(?=\s*[,)])/g;
const CALL_ON_THIS = /this\.(#?[\w$]+)\s*\(/g;

interface Findings {
  /** The properties that the classes pass as arguments anywhere. No other is worth a closer look. */
  readonly passed: readonly MemberKey[];
  listeners?: ReadonlySet<MemberKey>;
}

/** By the prototype of the instances. */
const known = new WeakMap<object, Findings>();

/** Whether the instance's constructor has given the function of this name to someone who will know it by its identity. */
export function isListener(instance: object, name: MemberKey): boolean {
  const findings = findingsOn(instance);
  return findings.passed.includes(name) && (findings.listeners ??= findListeners(instance)).has(name);
}

/** A quick test, which spares asking about each member. */
export function mayHaveListeners(instance: object): boolean {
  return findingsOn(instance).passed.length > 0;
}

function findingsOn(instance: object): Findings {
  const prototype = parentOf(instance) ?? Object.prototype;
  let findings = known.get(prototype);
  if (!findings) known.set(prototype, (findings = { passed: namesPassedBy(prototype) }));
  return findings;
}

function namesPassedBy(prototype: object): string[] {
  const text = classesOn(prototype).map((type) => Function.prototype.toString.call(type));
  return [...new Set(text.join().match(PASSED_FIELD))].map((read) => read.slice('this.'.length));
}

function findListeners(instance: object): Set<MemberKey> {
  const classes = classesOn(parentOf(instance)).map(textOf);
  const passedTo = (callees: RegExp, texts: readonly string[]): string[] =>
    texts.flatMap(passedFieldsIn).flatMap(({ callee, field }) => (callees.test(callee) ? field : []));
  const construction = constructionOf(instance, classes);
  const removed = passedTo(UNSUBSCRIBES, classes);
  const handedOut = passedTo(/./, construction).filter((field) => removed.includes(field));
  return new Set([...passedTo(SUBSCRIBES, construction), ...handedOut]);
}

/** The code of the constructors and of the fields' initialisers, and that of the members which they call on `this`. */
function constructionOf(instance: object, classes: readonly string[]): string[] {
  const fields = ownKeysOf(instance).map((name) => textOf(ownValue(instance, name)));
  const parts = classes.map((code) => splitClass(fields.reduce((rest, field) => rest.replace(field, ''), code)));
  const methods = parts.flatMap((part) => part.methods);
  const reached = new Set(parts.map(({ rest }) => rest));
  for (const code of reached) {
    for (const [, name] of code.matchAll(CALL_ON_THIS)) {
      for (const method of methods) if (method.name === name) reached.add(method.code);
      reached.add(textOf(findDescriptor(instance, name)?.value));
    }
  }
  return [...reached];
}

function passedFieldsIn(code: string): { callee: string; field: string }[] {
  const calls = parenthesesIn(code);
  return [...code.matchAll(PASSED_FIELD)].map(({ 1: field, index }) => ({
    callee: calls.findLast(({ start, end }) => start < index && index < end.list)?.name ?? '',
    field,
  }));
}

// Standard and legacy decorators are called differently. This turns either call into a marking.
import { contextOf } from '../../describe/method.js';
import { overriddenBy } from '../../describe/provenance.js';
import { wrongValue } from '../../support/checks.js';
import type { MemberKey } from '../../support/types.js';
import { isFunction, isMemberKey, isObject } from '../../support/values.js';
import { ITSELF, addMarking, metadataKey, type Marking } from './annotation-store.js';

/** The second argument of a standard decorator. */
export interface DecoratorContext {
  readonly kind: string;
  readonly name: MemberKey;
  readonly static?: boolean;
  readonly private?: boolean;
  readonly metadata?: object;
  addInitializer?(initializer: (this: object) => void): void;
}

/** TypeScript gives standard decorators a metadata object only where this symbol exists. */
export function defineMetadataSymbol(): void {
  if ('metadata' in Symbol) return;
  Reflect.defineProperty(Symbol, 'metadata', { value: metadataKey(), writable: true, configurable: true });
}

/** Marks the class or the member that the decorator called `name` was put on. */
export function mark(target: unknown, contextOrKey: unknown, marking: Marking, name: string): void {
  const context = isObject(contextOrKey) ? (contextOrKey as DecoratorContext) : undefined;
  const key = typeof contextOrKey === 'number' ? String(contextOrKey) : contextOrKey;
  if (isFunction(target) && (context ? context.kind === 'class' : key === undefined))
    addMarking(target, true, ITSELF, marking);
  else if (isObject(target) && isMemberKey(key)) addMarking(target, isFunction(target), key, marking);
  else if (context?.metadata) markMember(target, context, context.metadata, marking);
  else if (context && isFunction(target)) addMarking(target, false, ITSELF, marking);
  else throw wrongValue(`The subject of @${name}()`, 'a class or a member', target);
}

/** The function is marked too, because a class decorator may return a subclass, which then gets the metadata. */
function markMember(target: unknown, context: DecoratorContext, metadata: object, marking: Marking): void {
  addMarking(metadata, context.static === true, context.name, marking);
  if (!isFunction(target)) return;
  // In woven code the decorator may be given a stand-in, which a later decorator can replace.
  const behind = overriddenBy(target);
  addMarking((behind && contextOf(behind).implementation) ?? target, false, context.name, marking);
}

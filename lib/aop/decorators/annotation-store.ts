// Where decorators leave annotations, and the order in which a member inherits them.
import { DECLARED_KINDS, contextOf, functionIn, type Method } from '../../describe/method.js';
import { overriddenBy } from '../../describe/provenance.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  classesOn,
  isFunction,
  isObject,
  ownValue,
  prototypeOfClass,
} from '../../support/values.js';

/** An annotation, its value and, if it marks one of the member's parameters, that parameter's position. */
export type Marking = readonly [annotation: object, value: unknown, position?: number | undefined];

/** How an annotation behaves, beyond marking. Only the ready-made ones differ from the defaults. */
export interface AnnotationTraits {
  readonly isRequired: boolean;
  /** Its advisor decides whether the caller may have an answer at all. Any required annotation does by default. */
  readonly isCheck: boolean;
  /** On a class, it asks nothing of a member that gives no promise. */
  readonly isForPromises: boolean;
  /** Its advisor runs for each marked body, so once more when an override calls `super`. */
  readonly isPerBody: boolean;
  /** Lets a required annotation mark a field. It gives the function that takes the place of each object's own. */
  readonly guardField?: (body: AnyFunction, owner: object, name: MemberKey) => AnyFunction;
}

/** NestJS calls these itself, outside any request. */
const LIFECYCLE_HOOKS: readonly MemberKey[] = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

/** Stands for the class or the function itself, where other keys name its members. */
export const ITSELF = Symbol.for('cglib-ts.itself');

const store = sharedState('annotation store', () => ({
  // Legacy decorators are given the prototype or the class. Standard ones are given neither, only a metadata
  // object that the class gets afterwards, or failing that the function.
  onInstanceSide: new WeakMap<object, Map<MemberKey, Marking[]>>(),
  onStaticSide: new WeakMap<object, Map<MemberKey, Marking[]>>(),
  /** The first list that each marking joined. Lists that it joins later may lack some of its neighbours. */
  neighbours: new WeakMap<Marking, readonly Marking[]>(),
  annotations: new WeakMap<object, AnnotationTraits>(),
  onClasses: new WeakSet<Marking>(),
  lookups: 0,
  markings: 0,
  // What has been marked anywhere. Most members have none of it, and need no search.
  markedNames: new Set<MemberKey>(),
  markedFunctions: 0,
  markedClasses: 0,
}));
const { onInstanceSide, onStaticSide, neighbours, markedNames } = store;

export function addAnnotation(annotation: object, traits: AnnotationTraits): void {
  store.annotations.set(annotation, traits);
}

export function traitsOfAnnotation(annotation: object): AnnotationTraits {
  return store.annotations.get(annotation)!;
}

/** A required mark on a class leaves these methods out. */
export function isLifecycleHook(name: MemberKey): boolean {
  return LIFECYCLE_HOOKS.includes(name);
}

export function isAnnotation(value: object): boolean {
  return store.annotations.has(value);
}

/** For a function that takes the place of a marked one. */
export function shareMarkings(original: object, replacement: object): void {
  const markings = onInstanceSide.get(original);
  if (markings) onInstanceSide.set(replacement, markings);
}

export function addMarking(holder: object, isStatic: boolean, key: MemberKey, marking: Marking): void {
  const side = isStatic ? onStaticSide : onInstanceSide;
  const byKey = side.get(holder) ?? new Map<MemberKey, Marking[]>();
  const list = byKey.get(key) ?? [];
  // Decorators are applied from the last written to the first.
  list.unshift(marking);
  side.set(holder, byKey.set(key, list));
  if (!neighbours.has(marking)) neighbours.set(marking, list);
  store.markings++;
  if (key === ITSELF && isStatic) store.onClasses.add(marking);
  if (key !== ITSELF) markedNames.add(key);
  else if (isStatic) store.markedClasses++;
  else store.markedFunctions++;
}

/** Whether a decorator has been called with this very object as the holder of a member. */
export function hasMarkedMembers(holder: object): boolean {
  return onInstanceSide.has(holder);
}

/** All markings on the same declaration as this one, itself included, in written order. */
export function markingsBeside(marking: Marking): readonly Marking[] {
  return neighbours.get(marking)!;
}

/** Grows whenever an annotation is added, after which a pointcut may answer differently. */
export function markingCount(): number {
  return store.markings;
}

/** Grows with every look-up, which tells the weaver that an answer may change once decorators have run. */
export function annotationLookups(): number {
  return store.lookups;
}

/** Nearest first: the member, the members that it overrides or implements, then their classes. */
export function annotationsOf(method: Method): Marking[] {
  return allMarkingsOf(method).filter(([, , position]) => position === undefined);
}

/** Nearest first: the member's own, then those of the members that it overrides or implements. */
export function annotationsOfParameters(method: Method): Marking[] {
  return allMarkingsOf(method).filter(([, , position]) => position !== undefined);
}

/** A pointcut asks this of every member of a program as it starts, so it is written with loops, which build nothing. */
function allMarkingsOf(method: Method): Marking[] {
  store.lookups++;
  const onMember: Marking[] = [];
  const onClasses: Marking[] = [];
  // A proxy that shows only interfaces inherits from none of the classes that it stands for, so layers are followed.
  for (let layer: Method | undefined = method; layer; layer = behind(layer)) collect(layer, onMember, onClasses);
  return onMember.concat(onClasses);
}

/** The member that this one overrides or stands in for, if the library has made its function. */
export function behind(method: Method): Method | undefined {
  const { implementation } = contextOf(method);
  return implementation && overriddenBy(implementation);
}

function collect(method: Method, onMember: Marking[], onClasses: Marking[]): void {
  const { name } = method;
  const { owner, implementation, interfaces } = contextOf(method);
  const isPrivate = typeof name === 'string' && name.startsWith('#');
  const holders = interfaces ? [owner, ...interfaces.map(prototypeOfClass)].flatMap(chainOf) : chainOf(owner);
  const isEverMarked = markedNames.has(name) || store.markedFunctions > 0;
  if (isEverMarked)
    onMember.push(...markingsAt(implementation, false, ITSELF), ...markingsAt(implementation, false, name));
  for (let index = 0; index < holders.length; index++) {
    const holder = holders[index];
    // Each holder has its own side: a callable instance is a function, but inherits from prototypes.
    if (isEverMarked && (index === 0 || !isPrivate))
      onMember.push(...markingsOnMember(holder, isFunction(holder), name));
    if (store.markedClasses > 0) onClasses.push(...markingsOnClassAt(holder, name));
  }
}

/** What the class of one prototype, or a class itself, says of a member of this name. */
export function markingsOnClassAt(holder: object, name: MemberKey): readonly Marking[] {
  const markings = markingsAt(classAt(holder), true, ITSELF);
  if (markings.length === 0 || !isLifecycleHook(name)) return markings;
  return markings.filter(([annotation]) => !traitsOfAnnotation(annotation).isRequired);
}

/** Whether the marking stands on a class, and not on a member. */
export function isOnClass(marking: Marking): boolean {
  return store.onClasses.has(marking);
}

/** What one prototype or class says of its own member. */
export function markingsOnMember(holder: object, isStatic: boolean, name: MemberKey): Marking[] {
  adoptFromFunctions(holder, isStatic, name);
  return [
    ...markingsAt(holder, isStatic, name),
    ...markingsAt(metadataOf(classAt(holder)), isStatic, name),
    ...markingsAt(ownValue(holder, name), false, ITSELF),
  ];
}

/**
 * When a class decorator returns a subclass, that gets the metadata, and only the function still shows what its
 * class's body said. The holder takes that over, because advice may be about to replace the function.
 */
function adoptFromFunctions(holder: object, isStatic: boolean, name: MemberKey): void {
  const descriptor = Object.getOwnPropertyDescriptor(holder, name);
  if (!descriptor || metadataOf(classAt(holder))) return;
  const found = DECLARED_KINDS.flatMap((kind) => markingsAt(functionIn(descriptor, kind), false, name));
  for (const marking of found.reverse()) {
    if (!markingsAt(holder, isStatic, name).includes(marking)) addMarking(holder, isStatic, name, marking);
  }
}

export function annotationsOfClass(type: AnyClass): Marking[] {
  const classes = [type, ...classesOn(prototypeOfClass(type))];
  return classes.flatMap((holder) => markingsAt(holder, true, ITSELF));
}

function markingsAt(holder: unknown, isStatic: boolean, key: MemberKey): readonly Marking[] {
  return (isObject(holder) && (isStatic ? onStaticSide : onInstanceSide).get(holder)?.get(key)) || [];
}

function classAt(holder: object): object | undefined {
  return isFunction(holder) ? holder : classOfPrototype(holder);
}

function metadataOf(type: object | undefined): unknown {
  return type && ownValue(type, metadataKey());
}

/** Compilers other than TypeScript fall back to this registered symbol by themselves. */
export function metadataKey(): symbol {
  return (Symbol as { metadata?: symbol }).metadata ?? Symbol.for('Symbol.metadata');
}

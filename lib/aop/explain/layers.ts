// Follows a member through its layers of advice, as a call would, without calling it.
import type { FoundProperty } from '../../describe/find-members.js';
import { contextOf, descriptorPart, functionIn, type Method } from '../../describe/method.js';
import { isBound, replacementOf } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import { chainOf, findDescriptor, ownDescriptor, parentOf } from '../../support/values.js';
import { appliesTo, placesFor, type CheckedAdvisor } from '../advisors/advisors.js';
import { isLayer } from '../engine/layer.js';
import { findProperties } from '../in-place/find-properties.js';
import { descriptorBehindProxies } from '../proxy/proxy-fields.js';
import { ProxyJoinPoint } from '../proxy/proxy-join-point.js';
import { STATE, stateIfProxy, type ProxyState } from '../proxy/proxy-state.js';
import { ownMembersAt } from '../proxy/target-members.js';
import { isGuard } from '../required/guard.js';
import { weaving } from '../required/weaving.js';

/** A member, with an object on which it can be called. */
export interface ReachedMember {
  readonly method: Method;
  readonly receiver: object;
}

export function membersOf(subject: object): ReachedMember[] {
  const state = stateIfProxy(subject);
  if (state) return membersOfProxy(state).map((method) => ({ method, receiver: subject }));
  return findProperties(subject).flatMap(({ owner, methods }: FoundProperty) => {
    // For the members of a class's instances, an empty object stands in.
    const receiver = owner === subject ? subject : (Object.create(owner) as object);
    return methods.map((method) => ({ method, receiver }));
  });
}

/** Outermost first, across all layers, and each only once. */
export function advisorsOn({ method, receiver }: ReachedMember): CheckedAdvisor[] {
  const state = stateIfProxy(receiver);
  const found: CheckedAdvisor[] = [];
  const seen = new Set<AnyFunction>();
  let fn = functionAt(receiver, method);
  while (fn && !seen.has(fn)) {
    seen.add(fn);
    const layer = replacementOf(fn);
    if (layer instanceof ProxyJoinPoint || (state && !isLayer(layer))) break;
    if (isGuard(layer)) {
      layer.takeInWovenAdvice(receiver);
      fn = layer.nextFor(receiver);
    } else if (isLayer(layer)) {
      found.push(...layer.currentAdvisors().filter((advisor) => appliesTo(advisor, receiver)));
      fn = layer.nextFor(receiver);
    } else if (layer) fn = layer.original ?? functionAt(contextOf(layer.method!).owner, method);
    else fn = behindUsersFunction(fn, { method, receiver }, seen);
  }
  if (state) found.push(...advisorsOfProxy(state, method));
  return found.filter(({ identity }, index) => found.findIndex((it) => it.identity === identity) === index);
}

function functionAt(start: object | null, { name, kind }: Method): AnyFunction | undefined {
  const descriptor = (start && ownDescriptor(start, name)) ?? findDescriptor(start, name);
  // A compiled module's export is a field behind a getter.
  return functionIn(descriptor, kind) ?? (kind === 'field' ? descriptor?.get : undefined);
}

/** Two functions that the library did not make are known to lead on: a bound method, and a decorator in woven code. */
function behindUsersFunction(
  fn: AnyFunction,
  { method, receiver }: ReachedMember,
  seen: ReadonlySet<AnyFunction>,
): AnyFunction | undefined {
  if (method.kind === 'method' && isBound(fn)) return boundFrom(fn, { method, receiver });
  const holder = chainOf(receiver).findLast((it) => seen.has(functionIn(ownDescriptor(it, method.name), method.kind)!));
  return holder && weaving.standInOf?.(holder, method.name, method.kind);
}

/**
 * The layer that a method was bound from, which is an inner one if advice came later. A bound function inherits from
 * what its target inherits from, and each layer inherits from the one below.
 */
function boundFrom(bound: AnyFunction, { method, receiver }: ReachedMember): AnyFunction | undefined {
  const layers = chainOf(functionAt(parentOf(receiver), method) ?? null);
  return layers.find((layer) => parentOf(layer) === parentOf(bound)) as AnyFunction | undefined;
}

function membersOfProxy(state: ProxyState): Method[] {
  const { shown } = state.plan;
  const target = shown.targetClass && state.source!.peek();
  const names = target ? Reflect.ownKeys(target).filter((name) => name !== STATE) : [];
  const own = names.flatMap((name) => ownMembersAt(state, target!, name, descriptorBehindProxies(target, name)));
  return [...own, ...shown.members.map(({ method }) => method).filter(({ name }) => !names.includes(name))];
}

function advisorsOfProxy(state: ProxyState, { name, kind }: Method): CheckedAdvisor[] {
  const { plan, source, delegates } = state;
  const method = membersOfProxy(state).find(
    (it) => it.name === name && descriptorPart(it.kind) === descriptorPart(kind),
  );
  if (!method) return [];
  const introduction = plan.shown.byName.get(name)?.introduction;
  const receiver =
    introduction === undefined
      ? source && (source.peek() ?? (Object.create(source.prototype) as object))
      : delegates[introduction];
  const own = placesFor(method, plan.advisors, receiver !== undefined).map((place) => plan.advisors[place]);
  return receiver ? [...own, ...advisorsOn({ method, receiver })] : own;
}

// Advice can be applied to one member several times: to a parent class, to the class, to the object, and by the weaver.
// The outermost layer runs the advisors of them all as one sorted list, and then calls what the innermost would call.
import { functionIn, isAccessor, type Method } from '../../describe/method.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { findDescriptor, parentOf } from '../../support/values.js';
import { inOrder, type CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';
import { stackableLayerIn, type AppliedAdvice, type StackableLayer } from './layer.js';

/** The layers on one member, taken together. */
export interface Stack {
  readonly advisors: readonly CheckedAdvisor[];
  readonly place: CalleePlace;
  readonly isFinal: boolean;
  /** Nothing tells us when a prototype is changed, so each call checks what the stack was built on. */
  readonly premises: Premise | undefined;
}

/** Either that a prototype still gives `inherited`, or that a lower layer is still at `version`. */
export type Premise = (
  | ({ readonly inherited: AnyFunction } & Pick<CalleePlace, 'parent' | 'child'>)
  | { readonly inherited: undefined; readonly applied: AppliedAdvice; readonly version: number }
) & { readonly next: Premise | undefined };

export function stackFrom(top: StackableLayer): Stack {
  const { method } = top.applied;
  const layers = [top];
  let advisors = top.applied.ownAdvisors();
  let isFinal = top.applied.hasFinalAdvisors();
  let place = top.ownPlace();
  let premises: Premise | undefined;
  // A layer with no advice only passes calls on, so it need not know to what.
  while (advisors.length > 0) {
    const fn = place.original ?? storedFunction(place, method);
    const below = stackableLayerIn(fn, method);
    // A subclass's hot code reads an accessor through `super`, which is many times quicker than checking it.
    if (fn && !place.original && (below || place.child || !isAccessor(method))) {
      premises = { inherited: fn, parent: place.parent, child: place.child, next: premises };
      place = { original: fn };
    }
    if (!below || layers.includes(below)) break;
    const { applied } = below;
    layers.push(below);
    advisors = merge(advisors, applied.ownAdvisors());
    isFinal &&= applied.hasFinalAdvisors();
    premises = { inherited: undefined, applied, version: applied.version, next: premises };
    place = below.ownPlace();
  }
  const behind = advisors.length > 0 ? layers[layers.length - 1].layerBehindWrapper?.() : undefined;
  if (behind && place.original) place = { original: behind.handoverThrough(place.original, always(advisors)) };
  return { advisors, place, isFinal, premises };
}

export function stillHold(premises: Premise | undefined, method: Method): boolean {
  for (let premise = premises; premise !== undefined; premise = premise.next) {
    if (premise.inherited === undefined) {
      if (premise.applied.version !== premise.version) return false;
    } else if (inheritedFunction(premise, method) !== premise.inherited) return false;
  }
  return true;
}

function always<Value>(value: Value): () => Value {
  return () => value;
}

function prototypeAt({ parent, child }: CalleePlace): object | null {
  return child === undefined ? (parent ?? null) : parentOf(child);
}

function inheritedFunction(place: CalleePlace, method: Method): unknown {
  const prototype = prototypeAt(place);
  if (prototype === null || isAccessor(method)) return functionIn(findDescriptor(prototype, method.name), method.kind);
  // V8's cache for computed keys is the quicker for a few busy members, and thrashes under thousands of async ones.
  return method.isAsync ? Reflect.get(prototype, method.name) : (prototype as Members)[method.name];
}

/** The inherited function, unless a getter or an ES Proxy makes it up and may give another each time. */
function storedFunction(place: CalleePlace, method: Method): AnyFunction | undefined {
  const fn = functionIn(findDescriptor(prototypeAt(place), method.name), method.kind);
  return fn && fn === inheritedFunction(place, method) ? fn : undefined;
}

/** Among equal orders, both lists keep their sequence, and what only the outer has stays as far out as that allows. */
function merge(outer: readonly CheckedAdvisor[], inner: readonly CheckedAdvisor[]): readonly CheckedAdvisor[] {
  if (inner.length === 0) return outer;
  const merged = [...inner];
  let next = 0;
  for (const checked of outer) {
    const twin = merged.findIndex(({ advisor }) => advisor === checked.advisor);
    if (twin < 0) merged.splice(next++, 0, checked);
    else {
      // A twin that tests the target may leave some calls to this one.
      if (merged[twin].fits) merged.splice(twin + 1, 0, checked);
      next = Math.max(next, twin + 1);
    }
  }
  return inOrder(merged);
}

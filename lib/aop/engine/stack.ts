// Advice can be applied to one member several times: to a parent class, to the class, to the object, and by the weaver.
// The outermost layer runs the advisors of them all as one sorted list, and then calls what the innermost would call.
import { functionIn, isAccessor, type Method } from '../../describe/method.js';
import type { AnyFunction } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';
import { inOrder, type CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';
import type { Premise } from './entrance.js';
import { inheritedFunction, prototypeAt } from './join-point.js';
import { stackableLayerIn, type StackableLayer } from './layer.js';

/** The layers on one member, taken together. */
export interface Stack {
  readonly advisors: readonly CheckedAdvisor[];
  readonly place: CalleePlace;
  readonly isFinal: boolean;
  readonly premises: Premise | undefined;
}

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

/** A closure in `stackFrom` would keep all the layers alive. */
function always<Value>(value: Value): () => Value {
  return () => value;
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

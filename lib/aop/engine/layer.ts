import { descriptorPart, functionIn, type Method } from '../../describe/method.js';
import { replacementOf, type Replacement } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import { findDescriptor, parentOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';

/** What one layer of advice does with a call, as `explain` needs to know it. */
export interface Layer extends Replacement {
  /** Outermost first. */
  currentAdvisors(): readonly CheckedAdvisor[];
  /** The function that a call on this receiver proceeds to. */
  nextFor(receiver: object): AnyFunction | undefined;
}

/** One application of advisors to one member, whatever lies below it. */
export interface AppliedAdvice {
  readonly method: Method;
  /** Grows whenever the advisors or the callee change. */
  readonly version: number;
  /** Those that have matched, in order. */
  ownAdvisors(): readonly CheckedAdvisor[];
  /** Whether the last answer of `ownAdvisors` holds until `version` grows. */
  hasFinalAdvisors(): boolean;
  /**
   * For an outer layer whose callee, such as a bound copy or a spy, may lead to this one. Gives a function that calls
   * `wrapper`. If that gets here before it returns, the advisors which the outer layer has run do not run again.
   */
  handoverThrough(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction;
}

/** A layer that leaves a call on its object. A layer above can run its advisors, and go straight to its callee. */
export interface StackableLayer extends Layer {
  readonly applied: AppliedAdvice;
  ownPlace(): CalleePlace;
  /** The advice that the callee may lead to, where that is somebody else's function. */
  layerBehindWrapper?(): AppliedAdvice | undefined;
}

export function isLayer(replacement: Replacement | undefined): replacement is Layer {
  return replacement !== undefined && 'currentAdvisors' in replacement;
}

/** The advice on the method that an instance's own function hides. */
export function adviceHiddenBy(instance: object, method: Method): AppliedAdvice | undefined {
  if (method.kind !== 'method') return undefined;
  return stackableLayerIn(functionIn(findDescriptor(parentOf(instance), method.name), 'method'), method)?.applied;
}

/** The layer that `fn` leads into, if that advises the same member. It may come from another copy of the package. */
export function stackableLayerIn(fn: AnyFunction | undefined, { name, kind }: Method): StackableLayer | undefined {
  const layer = fn && (replacementOf(fn) as Partial<StackableLayer> | undefined);
  const method = layer?.applied?.method;
  const isSameMember = method?.name === name && descriptorPart(method.kind) === descriptorPart(kind);
  return isSameMember ? (layer as StackableLayer) : undefined;
}

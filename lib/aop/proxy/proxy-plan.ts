// What a proxy around a target asks of the pipeline.
import type { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import { superclassForInterfaces } from '../../describe/interfaces.js';
import type { ClassMaker } from '../../load/load-class.js';
import type { Loader } from '../../load/loader.js';
import { defineClass } from '../../pipeline.js';
import { exactName, nameSubclass } from '../../plan/naming.js';
import type { LoadedMember, Route } from '../../plan/plan.js';
import { CglibError } from '../../support/error.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass, Members } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import { placesFor, type CheckedAdvisor } from '../advisors/advisors.js';
import { chainFor, type Chain, type ProxyStepKind } from '../engine/chain.js';
import type { JoinPoint } from '../engine/join-point.js';
import { conversions } from './conversions.js';
import { forwardingSuperclass } from './forwarding-superclass.js';
import { ProxyJoinPoint, type Destination, type ProxyBinder } from './proxy-join-point.js';
import type { AdviceSettings, ProxyPlan } from './proxy-state.js';
import type { ShownMember, ShownMembers } from './shown-members.js';
import type { CheckedSource } from './target-sources.js';

/** What a plan needs to know of a source. It must not hold the target, because other targets share the plan. */
type SourceTraits = Pick<CheckedSource, 'prototype' | 'constancy'> & { readonly releases: boolean };

interface ProxyClass {
  readonly classId: number;
  readonly prototype: object;
}

let classes = 0;

/** The class is made at first use, so that adding many advisors in a row makes only the last. Until then `classId` is 0. */
export class LazyProxyPlan implements ProxyPlan {
  declare classId: number;
  declare readonly advisors: readonly CheckedAdvisor[];
  declare readonly exposesProxy: boolean;
  declare readonly shown: ShownMembers;
  declare readonly loader: Loader;
  declare readonly ownJoinPoints: Map<Method, JoinPoint>;
  declare ownMembers: InstanceMembers | undefined;
  declare private readonly source: SourceTraits | undefined;
  declare private made: ProxyClass | undefined;

  constructor(shown: ShownMembers, source: CheckedSource | undefined, advice: AdviceSettings, loader: Loader) {
    this.classId = 0;
    this.advisors = advice.advisors;
    this.exposesProxy = advice.exposesProxy;
    this.shown = shown;
    this.loader = loader;
    this.ownJoinPoints = new Map();
    this.ownMembers = undefined;
    this.source = source && { prototype: source.prototype, constancy: source.constancy, releases: !!source.release };
    this.made = undefined;
  }

  get prototype(): object {
    if (this.made) return this.made.prototype;
    this.made = this.defineClass();
    this.classId = this.made.classId;
    this.advisors.forEach(({ advice, when }, index) => {
      (this as unknown as Members)[`advice${index}`] = advice;
      if (when) (this as unknown as Members)[`when${index}`] = when;
    });
    return this.made.prototype;
  }

  chainFor(method: Method): Chain {
    return chainFor(this.advisors, placesFor(method, this.advisors), this.proxyStepsFor(method, 'target'));
  }

  private defineClass(): ProxyClass {
    const { shown, source, loader } = this;
    const { members, key, targetClass, interfaces } = shown;
    const methods = members.map(({ method }) => method);
    // Behind an interface, what a Method says can differ between targets of one class.
    const traits =
      interfaces.length > 0 ? methods.map(({ length, isAsync, isGenerator }) => [length, isAsync, isGenerator]) : [];
    const makeSuperclass = (): AnyClass =>
      targetClass
        ? forwardingSuperclass(targetClass, source!.prototype)
        : superclassForInterfaces(interfaces, conversions());
    const routes = new Map<string, Route>();
    return defineClass(
      {
        methods,
        key,
        variant: `target ${traits.join()}`,
        interfaces,
        isLinked: true,
        routeOf: (_, index) => this.routeOf(members[index], routes),
        // One for all plans of these members, so that a proxy keeps it when its advice changes.
        superclass: () => loader.cache.remember(key, makeSuperclass),
        names: (hash) => (targetClass ? nameSubclass(targetClass, hash) : exactName(loader.nextProxyName())),
        bind: (makeClass) => bindClass(makeClass, targetClass),
      },
      loader,
    );
  }

  /** A member without advice has a route too: it must run on the target, which has the private state. */
  private routeOf({ method, introduction }: ShownMember, known: Map<string, Route>): Route {
    const destination = introduction ?? (this.source ? 'target' : 'nothing');
    const places = placesFor(method, this.advisors);
    const key = `${method.kind} ${destination} ${places.join()}`;
    let route = known.get(key);
    if (!route) {
      route = routeTo(destination, chainFor(this.advisors, places, this.proxyStepsFor(method, destination)));
      known.set(key, route);
    }
    return route;
  }

  private proxyStepsFor({ kind }: Method, destination: Destination): ProxyStepKind[] {
    const steps: ProxyStepKind[] = this.exposesProxy ? ['expose'] : [];
    if (destination === 'target' && this.source!.constancy !== 'fixed') steps.push('acquire');
    if (destination === 'target' && this.source!.releases) steps.push('release');
    // A caller who got hold of the target would go on without advice. A getter's promise is state, and stays as it is.
    if (destination !== 'nothing' && kind !== 'setter')
      steps.push(kind === 'getter' ? 'hideTargetAtOnce' : 'hideTarget');
    return steps;
  }
}

/** A function of its own, so that the cached route's closure cannot hold the advice. */
function routeTo(destination: Destination, chain: Chain): Route {
  const end = destination === 'target' ? '' : destination === 'nothing' ? ' > nothing' : ` > delegate${destination}`;
  return {
    key: chain.key + end,
    link: (loaded: LoadedMember<ProxyBinder>) =>
      new ProxyJoinPoint(loaded, chain, destination).reset().createOverride(),
  };
}

function bindClass(makeClass: ClassMaker, targetClass: AnyClass | undefined): ProxyClass {
  const binder = { classId: ++classes, hasTarget: true, constructs: true, construct: refuseNew };
  const prototype = prototypeOfClass(makeClass(binder));
  // Frameworks look up metadata by `constructor`, and `new proxy.constructor()` should give a working object.
  if (targetClass) Object.defineProperty(prototype, 'constructor', { value: targetClass });
  return { classId: binder.classId, prototype };
}

function refuseNew(newTarget: AnyClass): never {
  throw new CglibError(
    'NOT_A_CLASS',
    `${classLabel(newTarget)} cannot be constructed. Use getProxy() on its ProxyFactory.`,
  );
}

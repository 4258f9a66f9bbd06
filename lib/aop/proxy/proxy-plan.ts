// What a proxy around a target asks of the pipeline.
import { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import { superclassForInterfaces } from '../../describe/interfaces.js';
import type { ClassMaker } from '../../load/load-class.js';
import type { Loader } from '../../load/loader.js';
import { defineClass } from '../../pipeline.js';
import { exactName, nameSubclass } from '../../plan/naming.js';
import type { LoadedMember, Route } from '../../plan/plan.js';
import { CglibError } from '../../support/error.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import { WeakCache } from '../../support/weak-cache.js';
import { placesFor, type CheckedAdvisor } from '../advisors/advisors.js';
import { chainFor, type Chain, type ProxyStepKind } from '../engine/chain.js';
import type { JoinPoint } from '../engine/join-point.js';
import { conversions } from './conversions.js';
import { inspectableSuperclass } from './inspection.js';
import { ProxyJoinPoint, type Destination, type ProxyBinder, type ProxyRoute } from './proxy-join-point.js';
import type { AdviceSettings, ProxyPlan } from './proxy-state.js';
import type { ShownMember, ShownMembers } from './shown-members.js';
import type { CheckedSource } from './target-sources.js';

interface ProxyClass {
  readonly classId: number;
  readonly prototype: object;
}

const classesByAdvice = /* @__PURE__ */ new WeakCache();
let classes = 0;

/** What the proxies of one class with one list of advisors share. It must not hold a target or its source. */
export class LazyProxyPlan implements ProxyPlan {
  readonly shown: ShownMembers;
  readonly advisors: readonly CheckedAdvisor[];
  readonly exposesProxy: boolean;
  readonly loader: Loader;
  /** 0 until the class is made. */
  classId = 0;
  readonly ownMembers: InstanceMembers;
  readonly ownJoinPoints = new Map<Method, JoinPoint>();
  /** What a call does to get its target and give it back. */
  private readonly sourceSteps: readonly ProxyStepKind[];
  /** `undefined` if there is no target. */
  private readonly targetPrototype: object | null | undefined;
  private made: object | undefined;

  constructor(shown: ShownMembers, source: CheckedSource | undefined, advice: AdviceSettings, loader: Loader) {
    const { targetClass = Object, prototype = null, constancy = 'fixed', release } = source ?? {};
    this.shown = shown;
    this.advisors = advice.advisors;
    this.exposesProxy = advice.exposesProxy;
    this.loader = loader;
    this.ownMembers = new InstanceMembers(targetClass, prototype);
    this.sourceSteps = constancy === 'fixed' ? [] : release ? ['acquire', 'release'] : ['acquire'];
    this.targetPrototype = source?.prototype;
  }

  /** The class is made at first use, so that adding many advisors in a row makes only the last. */
  get prototype(): object {
    return (this.made ??= this.defineClass());
  }

  chainFor(method: Method): Chain {
    return chainFor(this.advisors, placesFor(method, this.advisors), this.proxyStepsFor(method, 'target'));
  }

  private defineClass(): object {
    const { targetPrototype } = this;
    const routes = new Map<string, Route>();
    const routeOf = ({ method, introduction }: ShownMember): Route =>
      this.routeOf(method, introduction ?? (targetPrototype === undefined ? 'nothing' : 'target'), routes);
    const makeClass = defineProxyClass(this.shown, targetPrototype ?? null, routeOf, this.loader);
    const type = classFor(makeClass, this.shown.targetClass, this.advisors);
    this.classId = type.classId;
    return type.prototype;
  }

  /** A member without advice has a route too: it must run on the target, which has the private state. */
  private routeOf(method: Method, destination: Destination, known: Map<string, Route>): Route {
    const places = placesFor(method, this.advisors, destination !== 'nothing');
    const key = `${method.kind} ${destination} ${places.join()}`;
    if (!known.has(key)) {
      const chain = chainFor(this.advisors, places, this.proxyStepsFor(method, destination));
      known.set(key, routeTo({ destination, places, chain }));
    }
    return known.get(key)!;
  }

  private proxyStepsFor({ kind }: Method, destination: Destination): ProxyStepKind[] {
    const steps: ProxyStepKind[] = this.exposesProxy ? ['expose'] : [];
    if (destination === 'target') steps.push(...this.sourceSteps);
    // A caller who got hold of the target would go on without advice. A getter's promise is state, and stays as it is.
    if (destination !== 'nothing' && kind !== 'setter')
      steps.push(kind === 'getter' ? 'hideTargetAtOnce' : 'hideTarget');
    return steps;
  }
}

function defineProxyClass(
  { members, key, targetClass, interfaces }: ShownMembers,
  targetPrototype: object | null,
  routeOf: (member: ShownMember) => Route,
  loader: Loader,
): ClassMaker {
  const methods = members.map(({ method }) => method);
  // Behind an interface, what a Method says can differ between targets of one class.
  const traits =
    interfaces.length > 0 ? methods.map(({ length, isAsync, isGenerator }) => [length, isAsync, isGenerator]) : [];
  const makeSuperclass = (): AnyClass =>
    targetClass
      ? inspectableSuperclass(targetClass, targetPrototype)
      : superclassForInterfaces(interfaces, conversions());
  return defineClass(
    {
      methods,
      key,
      variant: `target ${traits.join()}`,
      interfaces,
      isLinked: true,
      routeOf: (_, index) => routeOf(members[index]),
      // One for all plans of these members, so that a proxy keeps it when its advice changes.
      superclass: () => loader.cache.remember(key, makeSuperclass),
      names: (hash) => (targetClass ? nameSubclass(targetClass, hash) : exactName(loader.nextProxyName())),
      bind: (makeClass) => makeClass,
    },
    loader,
  );
}

/** A function of its own, so that the cached route's closure cannot hold the advice. */
function routeTo(route: ProxyRoute): Route {
  const { destination, chain } = route;
  const end = destination === 'target' ? '' : destination === 'nothing' ? ' > nothing' : ` > delegate${destination}`;
  return {
    key: chain.key + end,
    link: (loaded: LoadedMember<ProxyBinder>) => new ProxyJoinPoint(loaded, route).reset().createOverride(),
  };
}

/**
 * Proxies share a class only if they have the same advice, because a method that is taken off its proxy has nothing but
 * its class to find that advice by. The class goes when any of the advice goes.
 */
function classFor(
  makeClass: ClassMaker,
  targetClass: AnyClass | undefined,
  advisors: readonly CheckedAdvisor[],
): ProxyClass {
  const advice = advisors.flatMap((each) => (each.when ? [each.advice, each.when] : each.advice));
  return classesByAdvice.remember([...advice, makeClass], () => bindClass(makeClass, targetClass, advisors));
}

function bindClass(
  makeClass: ClassMaker,
  targetClass: AnyClass | undefined,
  advisors: readonly CheckedAdvisor[],
): ProxyClass {
  const binder = { classId: ++classes, advisors, hasTarget: true, constructs: true, construct: refuseNew };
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

import { ClassLoader, loaderOf } from '../../load/class-loader.js';
import type { EnhancedClass } from '../../enhancer/enhanced-class.js';
import { describeClass } from '../../describe/describe.js';
import { contextOf, type Method } from '../../describe/method.js';
import { isAbstractFunction, replacementOf } from '../../describe/provenance.js';
import { defineClass } from '../../pipeline.js';
import { nameSubclass } from '../../plan/naming.js';
import type { LoadedMember, Route } from '../../plan/plan.js';
import { checkClass } from '../../support/checks.js';
import type { AnyClass, AnyFunction, InstanceOf } from '../../support/types.js';
import { AdviceBinder } from './advice-binder.js';
import type { Advisor } from '../advisors/advice.js';
import { checkAdvisors, placesFor, type CheckedAdvisor } from '../advisors/advisors.js';
import { MemberJoinPoint } from '../engine/member-join-point.js';
import { isGuard } from '../required/guard.js';
import { hasRequirements } from '../required/requirements.js';

/**
 * Makes a subclass with the advice built in, and leaves the class itself as it is. Create your objects from the
 * subclass. Their calls on `this` are advised too.
 *
 * @example
 * ```ts
 * import { advise } from 'cglib-ts/aop';
 *
 * class Orders {
 *   place(item: string) {}
 * }
 *
 * const LoggedOrders = advise(Orders, [{ advice: { before: (method, args) => console.log(`${method}`, args) } }]);
 * new LoggedOrders().place('tea'); // → Orders.place [ 'tea' ]
 * ```
 */
export function advise<Class extends AnyClass>(
  superclass: Class,
  advisors: readonly Advisor<InstanceOf<NoInfer<Class>>>[],
  loader: ClassLoader = ClassLoader.default,
): EnhancedClass<Class> {
  checkClass(superclass, 'The first argument of advise()');
  const checked = checkAdvisors(advisors);
  const description = describeClass(superclass);
  const routes = new Map<string, Route>();
  const makeClass = defineClass(
    {
      methods: description.methods,
      key: [superclass, description],
      variant: 'advise',
      interfaces: [],
      isLinked: true,
      routeOf: (method) => routeOf(method, checked, routes),
      superclass: () => superclass,
      names: (hash) => nameSubclass(superclass, hash),
      bind: (made) => made,
    },
    loaderOf(loader),
  );
  return new AdviceBinder(makeClass, superclass, checked, loaderOf(loader)).type as EnhancedClass<Class>;
}

function routeOf(method: Method, advisors: readonly CheckedAdvisor[], known: Map<string, Route>): Route | undefined {
  const places = placesFor(method, advisors, hasBody(method));
  if (places.length === 0) return undefined;
  const key = `advisors ${places.join()}`;
  if (!known.has(key)) known.set(key, new AdvisorsRoute(key, places));
  return known.get(key);
}

/** A required annotation on an interface puts a guard in front of a member that has no body. */
function hasBody(method: Method): boolean {
  const { implementation } = contextOf(method);
  const role = hasRequirements() && implementation ? replacementOf(implementation) : undefined;
  return !method.isAbstract && !(isGuard(role) && isAbstractFunction(role.member.body));
}

function isInPlace(place: number, index: number): boolean {
  return place === index;
}

/**
 * It is cached with the plan, so it knows the advisors only by their places in the list. As a closure, it is broken by
 * webpack's minifier, which gives two of its variables one name.
 */
class AdvisorsRoute implements Route {
  readonly key: string;
  readonly #places: readonly number[];

  constructor(key: string, places: readonly number[]) {
    this.key = key;
    this.#places = places;
  }

  link({ method, parent, compiler, binder: { advisors } }: LoadedMember<AdviceBinder>): AnyFunction {
    const isWholeList = this.#places.length === advisors.length && this.#places.every(isInPlace);
    const matched = isWholeList ? advisors : this.#places.map((place) => advisors[place]);
    return new MemberJoinPoint(method, { parent }, compiler).setAdvisors(matched).createOverride();
  }
}

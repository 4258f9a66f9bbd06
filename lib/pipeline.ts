// The one way from described members to a class: plan, emit, load and bind. Each kind of proxy says only what differs.
import type { Method } from './describe/method.js';
import { emitClass } from './emit/emit-class.js';
import { loadClass, type ClassMaker } from './load/load-class.js';
import type { Loader } from './load/loader.js';
import { hashOf, type ClassNames } from './plan/naming.js';
import { planMembers, signatureOf, type Routes } from './plan/plan-members.js';
import type { ClassPlan, Route } from './plan/plan.js';
import type { AnyClass } from './support/types.js';
import { prototypeOfClass } from './support/values.js';
import type { CachePath } from './support/weak-cache.js';

export interface ClassRequest<Bound> {
  /** The members on offer. */
  readonly methods: readonly Method[];
  /** Function-valued fields. They are routed like the others, but it is the binder that wraps them. */
  readonly fields?: readonly Method[];
  /** Stands for `methods`, the superclass and the interfaces in the cache. Without it, every request gets a new class. */
  readonly key: CachePath | undefined;
  /** The kind of proxy, and any settings that give it another class. */
  readonly variant: string;
  readonly interfaces: readonly AnyClass[];
  /** Set where users choose the name, so that it has to be asked for on every request. */
  readonly isNamedByUser?: boolean;
  /** Set where the loader adds every override, so that there is nothing to compile. */
  readonly isLinked?: boolean;
  routeOf(method: Method, index: number): Route | undefined;
  superclass(): AnyClass;
  names(hash: string): ClassNames;
  /** Gives what the cache keeps. It must hold no callback, advice or target. */
  bind(makeClass: ClassMaker, plan: ClassPlan, fieldRoutes: Routes): Bound;
}

export function defineClass<Bound>(request: ClassRequest<Bound>, loader: Loader): Bound {
  const routes = routesOf(request);
  const names = request.isNamedByUser ? namesOf(request, routes) : undefined;
  const define = (): Bound => {
    const plan = planOf(request, routes, names);
    return request.bind(loadClass(plan, loader), plan, routes.slice(request.methods.length));
  };
  if (!request.key) return define();
  return loader.cache.remember([...request.key, request.variant, signatureOf(routes), names?.name ?? ''], define);
}

/** The text that `defineClass` would load. */
export function sourceOf(request: ClassRequest<unknown>): string {
  return emitClass(planOf(request, routesOf(request))).text;
}

function routesOf(request: ClassRequest<unknown>): Routes {
  const { methods, fields = [] } = request;
  return (fields.length > 0 ? [...methods, ...fields] : methods).map((method, index) => request.routeOf(method, index));
}

function namesOf(request: ClassRequest<unknown>, routes: Routes): ClassNames {
  const routed = request.methods.map(({ name }, index) => (routes[index] ? String(name) : ''));
  return request.names(hashOf(`${request.variant}${signatureOf(routes)}${routed.join()}`));
}

function planOf(request: ClassRequest<unknown>, routes: Routes, names = namesOf(request, routes)): ClassPlan {
  const superclass = request.superclass();
  const members = planMembers(prototypeOfClass(superclass), request.methods, routes);
  return { superclass, interfaces: request.interfaces, members, isLinked: request.isLinked === true, ...names };
}

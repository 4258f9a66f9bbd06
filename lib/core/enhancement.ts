// Takes an enhancer's settings through the pipeline.
import type { ClassPlan, Route } from '../plan/plan.js';
import type { CachePath } from '../support/weak-cache.js';
import type { Definer } from '../load/definer.js';
import { nameSubclass, type NamingPolicy } from '../plan/naming.js';
import { describeClass, type Description } from '../describe/describe.js';
import { interfaceMethods, interfacesOn, withParents } from '../describe/interfaces.js';
import { classLabel } from '../support/labels.js';
import { isAccessor, methodOf, withFacts, type Method } from '../describe/method.js';
import type { AnyClass, MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, prototypeOfClass } from '../support/values.js';
import { Blueprint } from './blueprint.js';
import { CallbackLayout } from './callback-layout.js';
import { kindOf, routeTo } from './callbacks/kinds.js';
import { fieldWrapper } from '../bind/fields.js';
import { UNIMPLEMENTED, planMembers, signatureOf } from '../plan/plan-members.js';
import { resolveRouting, type RoutingSettings } from './routing.js';
import { userClassOf } from '../load/user-class.js';

export interface EnhancerSettings extends RoutingSettings {
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly fields: readonly MemberKey[];
  readonly namingPolicy: NamingPolicy | undefined;
  readonly interceptsDuringConstruction: boolean;
  readonly usesCache: boolean;
}

export interface Enhancement {
  readonly callbacks: readonly unknown[];
  plan(): ClassPlan;
  load(definer: Definer): Blueprint;
}

export function planEnhancement(settings: EnhancerSettings): Enhancement {
  const { superclass, interfaces, interceptsDuringConstruction } = settings;
  const className = classLabel(superclass);
  const prototype = prototypeOfClass(superclass);
  const { callbacks, indexOf } = resolveRouting(settings, className);
  const kinds = callbacks.map((callback, index) => kindOf(callback, `Callback ${index} of ${className}`));
  const callbackRoutes = kinds.map(routeTo);
  const routeOf = (method: Method): Route | undefined => callbackRoutes[indexOf(method)];

  const description = describeClass(superclass);
  const allInterfaces = [...interfacesOn(prototype), ...interfaces];
  const added = interfaceMethods(allInterfaces, description.methods).map((method) =>
    inheritIfPresent(method, prototype),
  );
  const methods = [...description.methods, ...added];
  const routes = [
    ...description.methods.map(routeOf),
    ...added.map((method) => routeOf(method) ?? (method.isAbstract ? UNIMPLEMENTED : undefined)),
  ];
  const fields = settings.fields.map((name) => methodOf(name, 'field', userClassOf(superclass), { owner: prototype }));
  const fieldRoutes = fields.map(routeOf);

  const signature = JSON.stringify([
    signatureOf([...methods, ...fields], [...routes, ...fieldRoutes]),
    kinds.map(({ name }) => name),
    interceptsDuringConstruction,
  ]);
  const names = nameSubclass(superclass, signature, settings.namingPolicy);
  const plan = (): ClassPlan => ({
    superclass,
    interfaces,
    members: planMembers(prototype, methods, routes),
    ...names,
  });
  const define = (definer: Definer): Blueprint =>
    new Blueprint(definer.defineClass(plan()), new CallbackLayout(kinds, className, definer.tableMaker()), {
      interceptsDuringConstruction,
      finish:
        fields.length > 0 ? fieldWrapper(fields.map((method, at) => ({ method, route: fieldRoutes[at] }))) : undefined,
    });
  const path: CachePath = [
    superclass,
    description,
    ...interfacePath(interfaces),
    'enhancer',
    JSON.stringify([signature, names]),
    ...settings.fields,
  ];
  return {
    callbacks,
    plan,
    load: (definer) => (settings.usesCache ? definer.cache.remember(path, () => define(definer)) : define(definer)),
  };
}

/** A description leaves out `Object.prototype` and data such as an error's `name`, yet they implement a member. */
function inheritIfPresent(method: Method, prototype: object): Method {
  const value: unknown = findDescriptor(prototype, method.name)?.value;
  const isPresent = isAccessor(method) ? value !== undefined : isFunction(value);
  return isPresent ? withFacts(method, { isAbstract: false }) : method;
}

/** What a cache path needs to tell one list of interfaces from another, or from itself after a patch. */
export function interfacePath(interfaces: readonly AnyClass[]): (AnyClass | Description)[] {
  return [...interfaces, ...Array.from(withParents(interfaces), describeClass)];
}

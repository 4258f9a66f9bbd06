// What an enhancer's settings ask of the pipeline.
import { fieldVariants, fieldWrapper } from '../bind/fields.js';
import { describeClass } from '../describe/describe.js';
import { InstanceMembers } from '../describe/instance-members.js';
import { interfaceMethods, interfacePath, interfacesOn } from '../describe/interfaces.js';
import { isAccessor, methodOf, withFacts, type Method } from '../describe/method.js';
import type { Loader } from '../load/loader.js';
import { userClassOf } from '../describe/user-class.js';
import { defineClass, type ClassRequest } from '../pipeline.js';
import { nameSubclass, type NamingPolicy } from '../plan/naming.js';
import { UNIMPLEMENTED } from '../plan/plan-members.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass, MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, prototypeOfClass } from '../support/values.js';
import { kindOf, routeTo } from './callbacks/kinds.js';
import { ClassFactory } from './class-factory.js';
import { resolveRouting, type RoutingSettings } from './routing.js';

export interface EnhancerSettings extends RoutingSettings {
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly fields: readonly MemberKey[];
  readonly namingPolicy: NamingPolicy | undefined;
  readonly interceptsDuringConstruction: boolean;
  readonly usesCache: boolean;
}

export const DEFAULT_SETTINGS: EnhancerSettings = {
  superclass: Object,
  interfaces: [],
  callbacks: [],
  filter: undefined,
  routes: [],
  fields: [],
  namingPolicy: undefined,
  interceptsDuringConstruction: true,
  usesCache: true,
};

/** With one callback and no settings there is no filter to ask, so a class that has not changed needs no planning. */
export function createEnhanced(superclass: AnyClass, callback: unknown, args: unknown[], loader: Loader): object {
  const kind = kindOf(callback, () => `Callback 0 of ${classLabel(superclass)}`);
  const factory = loader.cache.remember([describeClass(superclass), kind], () =>
    defineClass(enhancerRequest({ ...DEFAULT_SETTINGS, superclass, callbacks: [callback] }, loader), loader),
  );
  return factory.shared.create(factory.types.tableOf([callback]), args);
}

export interface EnhancerRequest extends ClassRequest<ClassFactory> {
  readonly callbacks: readonly unknown[];
}

export function enhancerRequest(settings: EnhancerSettings, loader: Loader): EnhancerRequest {
  const { superclass, interfaces, interceptsDuringConstruction, namingPolicy } = settings;
  const className = classLabel(superclass);
  const prototype = prototypeOfClass(superclass);
  const { callbacks, indexOf } = resolveRouting(settings, className);
  const kinds = callbacks.map((callback, index) => kindOf(callback, () => `Callback ${index} of ${className}`));
  const callbackRoutes = kinds.map(routeTo);

  const description = describeClass(superclass);
  const declared = description.methods;
  const added = interfaceMethods([...interfacesOn(prototype), ...interfaces], declared);
  const fields = settings.fields.flatMap((name) =>
    fieldVariants(methodOf(name, 'field', userClassOf(superclass), { owner: prototype })),
  );
  let variant = interceptsDuringConstruction ? 'enhancer' : 'enhancer after construction';
  for (const { name } of kinds) variant += ` ${name}`;

  return {
    callbacks,
    methods: added.length > 0 ? [...declared, ...added.map((method) => inheritIfPresent(method, prototype))] : declared,
    key: settings.usesCache ? [superclass, description, ...interfacePath(interfaces), ...settings.fields] : undefined,
    fields,
    variant,
    interfaces,
    isNamedByUser: namingPolicy !== undefined,
    routeOf: (method, index) =>
      callbackRoutes[indexOf(method)] ?? (index >= declared.length && method.isAbstract ? UNIMPLEMENTED : undefined),
    superclass: () => superclass,
    names: (hash) => nameSubclass(superclass, hash, namingPolicy),
    bind: (makeClass, plan, fieldRoutes) =>
      new ClassFactory(makeClass, kinds, className, plan, loader, {
        interceptsDuringConstruction,
        finish:
          fields.length > 0
            ? fieldWrapper(fields, fieldRoutes, new InstanceMembers(superclass, prototype), loader)
            : undefined,
      }),
  };
}

/** A description leaves out `Object.prototype` and data such as an error's `name`, yet they implement a member. */
function inheritIfPresent(method: Method, prototype: object): Method {
  const value: unknown = findDescriptor(prototype, method.name)?.value;
  const isPresent = isAccessor(method) ? value !== undefined : isFunction(value);
  return isPresent ? withFacts(method, { isAbstract: false }) : method;
}

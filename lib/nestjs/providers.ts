// Which of the things in Nest's container are the application's own.
import * as nestCore from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { Module } from '@nestjs/core/injector/module.js';
import { TransactionalAdvisor } from '../advice/transactional/advisor.js';
import { isAspect } from '../aop/decorators/aspects.js';
import { classOfInstance } from '../describe/user-class.js';
import { isInfrastructure } from '../support/infrastructure.js';
import { isFunction, isNative, isObject, nameOf, parentOf } from '../support/values.js';
import { undecorated } from './instance-decorator.js';

const NEST_CLASSES = new Set<unknown>(Object.values(nestCore));
const aspectPrototypes = new WeakMap<object, boolean>();

export function wrappersIn(module: Module): InstanceWrapper[] {
  return [...module.providers.values(), ...module.controllers.values(), ...module.injectables.values()];
}

/** The providers and controllers that a module lists. Nest keeps a scoped `APP_GUARD` among the injectables. */
export function declaredIn(module: Module): InstanceWrapper[] {
  return wrappersIn(module).filter((wrapper) => !isAddedByNest(wrapper) && !isMadeForUse(wrapper));
}

/** What Nest adds to every application and module, and aliases, whose instance belongs to another provider. */
export function isAddedByNest({ host, token, isAlias }: InstanceWrapper): boolean {
  if (isAlias || token === nestCore.ModuleRef || token === nestCore.ApplicationConfig) return true;
  return host !== undefined && (host.name === 'InternalCoreModule' || token === host.metatype);
}

/**
 * A Nest guard, pipe, interceptor, filter or middleware that is named by its class, as in `@UseGuards(Guard)`. Nest makes an
 * instance for that use, even where a provider of the same class exists.
 */
export function isMadeForUse({ host, subtype, token }: InstanceWrapper): boolean {
  return host === undefined || (subtype !== undefined && isFunction(token));
}

/** Whether a request, or each consumer, gets an instance of its own. Known only once Nest has loaded the provider. */
export function isScoped(wrapper: InstanceWrapper): boolean {
  return wrapper.isTransient || !wrapper.isDependencyTreeStatic();
}

/** Whether Nest constructs the provider, as opposed to taking it from `useValue` or from a factory. */
export function isClassProvider(wrapper: InstanceWrapper): boolean {
  return isFunction(wrapper.metatype) && !wrapper.inject;
}

/** What has been made so far, outside any request. */
export function instancesOf(wrapper: InstanceWrapper): object[] {
  const hosts = wrapper.isTransient
    ? wrapper.getStaticTransientInstances()
    : [wrapper.getInstanceByContextId(STATIC_CONTEXT)];
  return hosts
    .map((host): unknown => host?.isResolved && host.instance)
    .filter(isObject)
    .map(undecorated);
}

/** The unconstructed object, if any, that Nest keeps in the place of a scoped class's instances. */
export function placeholderOf(wrapper: InstanceWrapper): object[] {
  return isClassProvider(wrapper) && isScoped(wrapper) ? [wrapper.instance as unknown].filter(isObject) : [];
}

/** Looks at each class only once, since every request brings new instances. */
export function isAspectInstance(instance: object): boolean {
  const prototype = parentOf(instance);
  if (!prototype || isFunction(instance)) return false;
  if (!aspectPrototypes.has(prototype)) aspectPrototypes.set(prototype, isAspect(prototype));
  return aspectPrototypes.get(prototype)!;
}

/** Advice itself, the services of `@nestjs/core`, and data such as an array or a Map. No pointcut is meant for those. */
export function isLeftAlone(instance: object): boolean {
  if (isFunction(instance)) return false;
  if (isInfrastructure(instance) || isAspectInstance(instance)) return true;
  if (instance instanceof TransactionalAdvisor || instance instanceof nestCore.ModuleRef) return true;
  const type = classOfInstance(instance);
  return NEST_CLASSES.has(type) || (nameOf(type) !== 'Object' && isNative(type));
}

// Which of the things in Nest's container are the application's own.
import { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { Module } from '@nestjs/core/injector/module.js';
import { isAspect } from '../aop/decorators/aspects.js';
import { classOfInstance } from '../describe/user-class.js';
import { isFunction, isObject, nameOf, parentOf } from '../support/values.js';

const aspectPrototypes = new WeakMap<object, boolean>();

/** The providers and controllers that a module declares. */
export function declaredIn(module: Module): InstanceWrapper[] {
  return [...module.providers.values(), ...module.controllers.values()].filter(isDeclared);
}

/** Leaves out what Nest adds to every application and module, and middleware and guards that are no providers. */
export function isDeclared(wrapper: InstanceWrapper): boolean {
  const { host, token } = wrapper;
  if (!host || host.name === 'InternalCoreModule' || wrapper.isAlias) return false;
  if (token === ModuleRef || token === ApplicationConfig || token === host.metatype) return false;
  return host.providers.get(token) === wrapper || host.controllers.get(token) === wrapper;
}

/** What has been made so far, outside any request. */
export function instancesOf(wrapper: InstanceWrapper): object[] {
  const hosts = wrapper.isTransient
    ? wrapper.getStaticTransientInstances()
    : [wrapper.getInstanceByContextId(STATIC_CONTEXT)];
  return hosts.map((host): unknown => host?.isResolved && host.instance).filter(isObject);
}

/** Looks at each class only once, since every request brings new instances. */
export function isAspectInstance(instance: object): boolean {
  const prototype = parentOf(instance);
  if (!prototype || isFunction(instance)) return false;
  if (!aspectPrototypes.has(prototype)) aspectPrototypes.set(prototype, isAspect(prototype));
  return aspectPrototypes.get(prototype)!;
}

/** An array, a Map or the like. Nobody means their `push` and `get` by a pointcut for providers. */
export function isBuiltInData(instance: object): boolean {
  const type = classOfInstance(instance);
  if (isFunction(instance) || nameOf(type) === 'Object') return false;
  return /\[native code\]\s*}$/.test(Function.prototype.toString.call(type));
}

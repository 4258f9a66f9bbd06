// Nest tells no module when it makes an instance, for a request or otherwise. Advice on its injector does.
import { ApplicationConfig } from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import { Injector } from '@nestjs/core/injector/injector.js';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { instrument } from '../aop/in-place/instrument.js';
import { named } from '../describe/matchers.js';
import { CglibError } from '../support/error.js';
import { isFunction, isObject } from '../support/values.js';

/** `isScoped` is for an instance that was made for one request, or for one call of `resolve`. */
export type InstanceListener = (instance: object, wrapper: InstanceWrapper, isScoped: boolean) => void;

/** By application. Each has a configuration of its own, which all its modules provide. */
export const instanceListeners = new WeakMap<ApplicationConfig, InstanceListener>();

/** Instances that have been constructed, and whose properties have yet to be injected. */
const announcements = new WeakMap<object, () => void>();

/** Changes nothing for an application that has no listener. */
export function watchInjector(): void {
  if (!isFunction(Injector.prototype.instantiateClass) || !isFunction(Injector.prototype.applyProperties)) {
    throw new CglibError('UNSUPPORTED_RUNTIME', 'AopModule does not know the injector of this version of Nest.');
  }
  instrument(Injector, [
    { pointcut: named('instantiateClass'), advice: { afterReturning: (instance, _, args) => note(instance, args) } },
    { pointcut: named('applyProperties'), advice: { afterReturning: (_, __, [instance]) => announce(instance) } },
  ]);
}

function note(instance: unknown, args: unknown[]): void {
  const [, wrapper, , context = STATIC_CONTEXT] = args as [unknown, InstanceWrapper, unknown, object?];
  const application = wrapper.host?.getProviderByKey<ApplicationConfig>(ApplicationConfig).instance;
  if (!application || !isObject(instance)) return;
  // Older versions of Nest pass the context's id by itself.
  const isScoped = ('contextId' in context ? context.contextId : context) !== STATIC_CONTEXT;
  announcements.set(instance, () => instanceListeners.get(application)?.(instance, wrapper, isScoped));
}

function announce(instance: unknown): void {
  const announcement = announcements.get(instance as object);
  announcements.delete(instance as object);
  announcement?.();
}

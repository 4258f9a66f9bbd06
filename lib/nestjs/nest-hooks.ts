// Nest tells no module when it makes an instance, when a start fails, or when the last shutdown hook has ended.
// Advice on a few of Nest's own methods does. It changes nothing for an application that has no listener.
import { ModuleRef, NestApplicationContext, type ModulesContainer, type NestContainer } from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { Module } from '@nestjs/core/injector/module.js';
import type { Invocation } from '../aop/advisors/advice.js';
import type { Constructor } from '../support/types.js';
import { isObject } from '../support/values.js';
import { hook } from './hook.js';
import { undecorated, watchDecoratedInstances, watchDecoratedValues } from './instance-decorator.js';

/** What happens in one application. */
export interface ApplicationListener {
  /** Nest is about to make the providers of the whole application, or of lazy modules. */
  beforeLoading(isStart: boolean): void;
  /** Nest has made all that needs no request. An error from here fails the start, or the loading of the lazy module. */
  afterLoading(lazyModules?: readonly Module[]): Promise<void>;
  /** The injector has made an instance. `isScoped` says that it is for one request, or for one call of `resolve()`. */
  instantiated(instance: object, wrapper: InstanceWrapper, isScoped: boolean): void;
  /** Nest has constructed an object that its container does not keep. `moduleRef.create()` has no wrapper. */
  constructed(instance: object, wrapper?: InstanceWrapper): void;
  /** The last shutdown hook has ended, or the start has failed. */
  closed(): void;
}

/** Gives the listener of the application that has these modules, if it has one. Loading is the time to make it. */
export type FindListener = (modules: ModulesContainer, isLoading: boolean) => ApplicationListener | undefined;

type InstantiateArguments = [dependencies: unknown, wrapper: InstanceWrapper, target: unknown, context?: object];

/** Call it once. */
export function hookIntoNest(findListener: FindListener): void {
  // Modules, loaders, module references and applications all keep the container in a private field of this name.
  const listenerOf = (owner: unknown, isLoading = false): ApplicationListener | undefined =>
    isObject(owner)
      ? findListener((owner as { container: NestContainer }).container.getModules(), isLoading)
      : undefined;
  hookIntoInjector(listenerOf);
  watchDecoratedValues();
  hook(InstanceLoader, 'createInstancesOfDependencies', {
    async invoke(call) {
      const [lazyModules] = call.args as [Map<string, Module>?];
      try {
        listenerOf(call.target, true)?.beforeLoading(!lazyModules);
        await call.proceed();
        await listenerOf(call.target)?.afterLoading(lazyModules && [...lazyModules.values()]);
      } catch (error) {
        // Nobody gets an application whose start has failed, so nobody else can close it.
        if (!lazyModules) listenerOf(call.target)?.closed();
        throw error;
      }
    },
  });
  hook(ModuleRef, 'instantiateClass', {
    afterReturning: (instance, _, __, moduleRef) => listenerOf(moduleRef)?.constructed(instance as object),
  });
  hook(NestApplicationContext, 'callShutdownHook', {
    after: (_, __, application) => listenerOf(application)?.closed(),
  });
}

function hookIntoInjector(listenerOf: (module: Module | undefined) => ApplicationListener | undefined): void {
  /** The wrapper of a middleware does not know its module. */
  const middlewareModules = new WeakMap<InstanceWrapper, Module>();
  /** An instance is announced only when its properties have been injected, because an aspect may need them. */
  const announcements = new WeakMap<object, () => void>();
  const listenerFor = (wrapper: InstanceWrapper): ApplicationListener | undefined =>
    listenerOf(wrapper.host ?? middlewareModules.get(wrapper));

  hook(Injector, 'loadMiddleware', {
    before: (_, [wrapper, , module]) => middlewareModules.set(wrapper as InstanceWrapper, module as Module),
  });
  hook(Injector, 'instantiateClass', {
    invoke(call) {
      watchDecoratedInstances(call.target as Injector);
      const [, wrapper] = call.args as InstantiateArguments;
      const listener = wrapper.forwardRef && !wrapper.inject ? listenerFor(wrapper) : undefined;
      return listener ? proceedInCycle(call, wrapper, listener) : call.proceed();
    },
    afterReturning(instance, _, args) {
      const [, wrapper, , context = STATIC_CONTEXT] = args as InstantiateArguments;
      const listener = listenerFor(wrapper);
      if (!listener || !isObject(instance)) return;
      // Nest 10 passes the context's id by itself.
      const isScoped = ('contextId' in context ? context.contextId : context) !== STATIC_CONTEXT;
      announcements.set(instance, () => listener.instantiated(undecorated(instance), wrapper, isScoped));
    },
  });
  hook(Injector, 'applyProperties', {
    afterReturning(_, __, [instance]) {
      const announce = announcements.get(instance as object);
      announcements.delete(instance as object);
      announce?.();
    },
  });
}

/**
 * In a `forwardRef` cycle, Nest constructs an object, copies its fields to a placeholder, and provides the placeholder.
 * The constructed object stays the `this` of its arrow functions, so it needs the advice too. Nest shows it to nobody,
 * so for the moment of `new` the wrapper holds a class that reports it.
 */
function proceedInCycle(call: Invocation, wrapper: InstanceWrapper, listener: ApplicationListener): unknown {
  const type = wrapper.metatype as Constructor;
  let constructed: object | undefined;
  wrapper.metatype = new Proxy(type, {
    construct(_, args) {
      wrapper.metatype = type;
      return (constructed = Reflect.construct<unknown[], object>(type, args));
    },
  });
  let result: unknown;
  try {
    result = call.proceed();
  } finally {
    wrapper.metatype = type;
  }
  if (constructed) listener.constructed(constructed, wrapper);
  return result;
}

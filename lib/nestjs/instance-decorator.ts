// With the option `instrument.instanceDecorator`, Nest provides a wrapper in the place of each instance. The wrapper
// calls the instance, so the advice belongs on the instance.
import type { Injector } from '@nestjs/core/injector/injector.js';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { Module } from '@nestjs/core/injector/module.js';
import type * as Util from 'node:util';
import { nodeBuiltin } from '../support/node-builtins.js';
import { isObject, parentOf } from '../support/values.js';
import { hook } from './hook.js';

type ValueArguments = [provider: { provide: unknown; useValue: unknown }, collection: Map<unknown, InstanceWrapper>];

const wrapped = new WeakMap<object, object>();
const watchedInjectors = new WeakSet<Injector>();

/** The instance behind what Nest provides. */
export function undecorated(provided: object): object {
  return wrapped.get(provided) ?? provided;
}

/** Values are decorated when their module is read, and never pass through the injector. */
export function watchDecoratedValues(): void {
  hook(Module, 'addCustomValue', {
    afterReturning(_, __, args) {
      const [{ provide, useValue }, collection] = args as ValueArguments;
      noteDecoration(useValue, collection.get(provide)?.instance);
    },
  });
}

export function watchDecoratedInstances(injector: Injector): void {
  if (watchedInjectors.has(injector)) return;
  watchedInjectors.add(injector);
  // Nest 10 has no such field.
  const fields = injector as unknown as { instanceDecorator?: (instance: unknown) => unknown };
  const decorate = fields.instanceDecorator;
  if (decorate) fields.instanceDecorator = (instance) => noteDecoration(instance, decorate(instance));
}

function noteDecoration(instance: unknown, provided: unknown): unknown {
  if (!isObject(instance) || !isObject(provided) || provided === instance) return provided;
  // A factory that passes a provider on has it wrapped a second time.
  const original = undecorated(instance);
  // A copy does the work itself, and so takes the advice itself.
  const isCopy = parentOf(provided) === parentOf(original) && !isProxy(provided);
  if (!isCopy && provided !== original) wrapped.set(provided, original);
  return provided;
}

function isProxy(value: object): boolean {
  return nodeBuiltin<typeof Util>('node:util')!.types.isProxy(value);
}

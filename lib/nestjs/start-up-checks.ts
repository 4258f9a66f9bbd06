// Mistakes that would leave advice out in silence, and so fail the start.
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { CheckedAdvisor } from '../aop/advisors/advisors.js';
import { isAspect } from '../aop/decorators/aspects.js';
import { advisorLabel } from '../aop/explain/explain.js';
import { unservedRequirements } from '../aop/explain/unserved.js';
import { isClassLike } from '../describe/find-members.js';
import type { Method } from '../describe/method.js';
import { CglibError } from '../support/error.js';
import { isFunction, ownValue, prototypeOfClass } from '../support/values.js';
import { instancesOf, placeholderOf } from './providers.js';

/** The metadata of the handlers that Nest and its packages take from an object once, when the application starts. */
const TAKEN_AT_START = [
  'path',
  'microservices:handler_type',
  'websockets:message_mapping',
  'graphql:resolver_type',
  'graphql:resolve_property',
  'SCHEDULER_TYPE',
];

/** Nest never makes a scoped provider that nobody injects. What a factory would give is known only from its token. */
export function checkAspectScope(scoped: InstanceWrapper): void {
  const type = scoped.inject ? scoped.token : scoped.metatype;
  if (isFunction(type) && isAspect(type)) failScopedAspect(scoped);
}

export function failScopedAspect(aspect: InstanceWrapper): never {
  throw new CglibError(
    'INVALID_ADVICE',
    `The aspect ${String(aspect.name)} must be a singleton, but it is transient or depends on a request. ` +
      "Reach the request through the call's target, or through AsyncLocalStorage.",
  );
}

/** Asks about this application's members alone. The same advisor may well have matched in another application. */
export function checkAllMatched(advisors: readonly CheckedAdvisor[], methods: readonly Method[]): void {
  const unmatched = advisors.filter((checked) => !methods.some((method) => checked.matches(method)));
  if (unmatched.length === 0) return;
  const labels = unmatched.map(({ advisor }) => advisorLabel(advisor));
  throw new CglibError(
    'INVALID_POINTCUT',
    `AopModule is strict, and these advisors match no member of a provider or a controller: ${labels.join(', ')}. ` +
      'Correct the pointcut, or remove the advisor. explain(provider, advisors) tells why a member does not match.',
  );
}

/** A handler that had advice at the start follows later changes. One that had none was taken as it was. */
export function checkNotTooLate(
  earlier: readonly CheckedAdvisor[],
  now: readonly CheckedAdvisor[],
  methods: readonly Method[],
  singletons: readonly object[],
): void {
  for (const method of methods) {
    const prototype = prototypeOfClass(method.declaringClass);
    const fn = ownValue(prototype, method.name);
    if (!isFunction(fn) || !TAKEN_AT_START.some((key) => Reflect.hasMetadata(key, fn))) continue;
    const late = now.find((checked) => checked.matches(method));
    if (!late || earlier.some((checked) => checked.matches(method))) continue;
    if (!singletons.some((instance) => Object.prototype.isPrototypeOf.call(prototype, instance))) continue;
    throw new CglibError(
      'INVALID_ADVICE',
      `${advisorLabel(late.advisor)} comes from a lazy module, which is too late for the handler ${String(method)}. ` +
        'Move the advisor or its aspect to a module that is loaded at the start.',
    );
  }
}

/** A call would fail too, but only when it is made, which may be long after the start. */
export function checkRequiredAnnotations(wrappers: readonly InstanceWrapper[]): void {
  const instances = wrappers.flatMap((wrapper) => [...instancesOf(wrapper), ...placeholderOf(wrapper)]);
  // The methods of a class that is itself the value belong to its instances, which are no providers.
  const checked = instances.filter((instance) => !isClassLike(instance) && !Array.isArray(instance));
  const faults = new Set(checked.flatMap(unservedRequirements));
  if (faults.size === 0) return;
  throw new CglibError(
    'NOT_ADVISED',
    `${[...faults].join('\n')}\nGive the missing advisor to AopModule.forRoot(), or list its aspect in providers.`,
  );
}

// Mistakes that would leave advice out in silence, and so fail the start.
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { CheckedAdvisor } from '../aop/advisors/advisors.js';
import { isAspect } from '../aop/decorators/aspects.js';
import type { Method } from '../describe/method.js';
import { CglibError } from '../support/error.js';
import { isFunction } from '../support/values.js';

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
  const labels = advisors.filter(({ matches }) => !methods.some((method) => matches(method))).map(advisorLabel);
  if (labels.length === 0) return;
  throw new CglibError(
    'INVALID_POINTCUT',
    `AopModule is strict, and no member of a provider or a controller matches ${labels.join(', or ')}. ` +
      'Correct the pointcut, or remove the advisor. explain(provider, advisors) tells why a member does not match.',
  );
}

function advisorLabel({ advisor: { name, pointcut } }: CheckedAdvisor): string {
  const subject = name === undefined ? 'an advisor' : `the advisor ${name}`;
  return pointcut === undefined ? subject : `${subject} with the pointcut ${String(pointcut)}`;
}

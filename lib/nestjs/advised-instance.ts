import { Logger } from '@nestjs/common';
import { advisorsInPlace, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import type { FoundProperty } from '../aop/in-place/find-properties.js';
import { Instrumentation } from '../aop/in-place/instrumentation.js';
import { valueLabel } from '../support/labels.js';

/** The open applications that have advice for an object, oldest first. Only a value that they share has several. */
const claims = new WeakMap<object, AdvisedInstance[]>();

/** One application's advice on one object. Where applications share the object, only the newest one's is on. */
export class AdvisedInstance {
  readonly #instance: object;
  readonly #properties: readonly FoundProperty[];
  readonly #instrumentation: Instrumentation;
  #advisors: readonly CheckedAdvisor[] = [];

  constructor(instance: object, properties: readonly FoundProperty[]) {
    this.#instance = instance;
    this.#properties = properties;
    this.#instrumentation = new Instrumentation(instance);
  }

  setAdvisors(advisors: readonly CheckedAdvisor[]): void {
    this.#advisors = advisors;
    const claimants = claims.get(this.#instance) ?? [];
    const newest = claimants.at(-1);
    if (newest && newest !== this) {
      if (claimants.includes(this) || !this.#isMatched()) return;
      new Logger('AopModule').warn(
        `Two open applications share ${valueLabel(this.#instance)}, and only the newer one's advice runs on it. ` +
          'Close the older one, or give each its own with useFactory.',
      );
    }
    this.#instrumentation.advise(this.#properties, advisors);
    if (newest === this || !this.#instrumentation.isActive) return;
    if (newest) newest.#instrumentation.advise(newest.#properties, []);
    claims.set(this.#instance, [...claimants, this]);
  }

  release(): void {
    this.#instrumentation.remove();
    const others = (claims.get(this.#instance) ?? []).filter((claimant) => claimant !== this);
    claims.set(this.#instance, others);
    const newest = others.at(-1);
    if (newest) newest.setAdvisors(newest.#advisors);
  }

  #isMatched(): boolean {
    return this.#properties.some(({ methods }) =>
      methods.some((method) => advisorsInPlace(method, this.#advisors).length > 0),
    );
  }
}

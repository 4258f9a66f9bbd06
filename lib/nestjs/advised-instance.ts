import { Logger } from '@nestjs/common';
import { advisorsInPlace, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import type { ReachedProperty } from '../aop/in-place/find-properties.js';
import { Instrumentation } from '../aop/in-place/instrumentation.js';
import type { Method } from '../describe/method.js';
import { valueLabel } from '../support/labels.js';
import type { HandlerPrototype } from './handlers.js';

/** An application, as far as the objects that it advises know it. */
export interface Claimant {
  readonly advisors: readonly CheckedAdvisor[];
  readonly isClosed: boolean;
}

/** Where the advice of an object goes. */
export interface AdviceSites {
  /** Those that are advised on the object itself. */
  readonly properties: readonly ReachedProperty[];
  readonly handlers?: HandlerPrototype | undefined;
}

const byInstance = new WeakMap<object, AdvisedInstance>();

/** The advice on one object. Applications that share the object share this too, and the newest one's advisors run. */
export class AdvisedInstance {
  readonly #instance: object;
  readonly #instrumentation: Instrumentation;
  #members: AdviceSites = { properties: [] };
  /** The applications that have advice for the object, oldest first. */
  #claimants: readonly Claimant[] = [];

  private constructor(instance: object) {
    this.#instance = instance;
    this.#instrumentation = new Instrumentation(instance);
  }

  static of(instance: object): AdvisedInstance {
    if (!byInstance.has(instance)) byInstance.set(instance, new AdvisedInstance(instance));
    return byInstance.get(instance)!;
  }

  /** The members that were offered to pointcuts. */
  get methods(): Method[] {
    const { properties, handlers } = this.#members;
    return [...properties, ...(handlers?.properties ?? [])].flatMap(({ methods }) => methods);
  }

  /** Whether any member has been replaced. */
  get #isActive(): boolean {
    return this.#instrumentation.isActive || this.#members.handlers?.isActive === true;
  }

  /** Call it whenever the application's advisors have changed. The members are found anew until one has advice. */
  update(application: Claimant, findMembers: () => AdviceSites): void {
    const { advisors } = application;
    if (advisors.length === 0) return;
    const newest = this.#claimants.at(-1);
    if (!newest) this.#members = findMembers();
    else if (newest !== application) {
      if (this.#claimants.includes(application)) return;
      if (!this.methods.some((method) => advisorsInPlace(method, advisors).length > 0)) return;
      if (!newest.isClosed) warnOfSharing(this.#instance);
    }
    try {
      this.#advise(advisors);
    } catch (error) {
      if (newest !== application) this.release(application);
      throw error;
    }
    if (newest !== application && this.#isActive) this.#claimants = [...this.#claimants, application];
  }

  /** Hands the object to the newest of the other applications, or else restores it. */
  release(application: Claimant): void {
    this.#claimants = this.#claimants.filter((claimant) => claimant !== application);
    const newest = this.#claimants.at(-1);
    if (newest) return this.#advise(newest.advisors);
    this.#instrumentation.remove();
    this.#members.handlers?.remove();
  }

  #advise(advisors: readonly CheckedAdvisor[]): void {
    this.#instrumentation.advise(this.#members.properties, advisors);
    this.#members.handlers?.advise(advisors);
  }
}

function warnOfSharing(instance: object): void {
  new Logger('AopModule').warn(
    `Two open applications share ${valueLabel(instance)}, and only the newer one's advice runs on it. ` +
      'Close the older one, or give each its own with useFactory.',
  );
}

import { FieldsOn } from '../../support/private-fields.js';

class FirstProxy extends FieldsOn {
  readonly #owner: object;
  readonly #proxy: object;

  constructor(target: object, owner: object, proxy: object) {
    super(target);
    this.#owner = owner;
    this.#proxy = proxy;
  }

  static isOn(target: object): target is FirstProxy {
    return #owner in target;
  }

  static of(target: FirstProxy, owner: object): object | undefined {
    return target.#owner === owner ? target.#proxy : undefined;
  }
}

/**
 * The proxy that one hook gave each target. A WeakMap entry whose value leads back to its key survives young
 * collections, and that costs more than making the proxy. So a target's first proxy is kept on the target itself.
 */
export class KnownProxies {
  readonly #others = new WeakMap<object, object>();

  get(target: object): object | undefined {
    return (FirstProxy.isOn(target) && FirstProxy.of(target, this)) || this.#others.get(target);
  }

  set(target: object, proxy: object): void {
    if (!FirstProxy.isOn(target) && Object.isExtensible(target)) {
      try {
        return void new FirstProxy(target, this, proxy);
      } catch {
        // A browser's window takes no private fields.
      }
    }
    this.#others.set(target, proxy);
  }
}

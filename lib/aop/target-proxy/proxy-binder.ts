import type { Binder, CallbackTable } from '../../plan/plan.js';
import type { TableMaker } from '../../bind/callback-table.js';
import type { ClassMaker } from '../../load/definer.js';
import { CglibError } from '../../support/error.js';
import { classLabel } from '../../support/labels.js';
import { functionIn, type Method } from '../../describe/method.js';
import type { AnyClass, AnyFunction } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import { TABLE_KEY, advisedOf } from './proxy-state.js';

/** The binder of a class of proxies around targets. It moves a proxy on when its advice has changed. */
export class ProxyBinder implements Binder {
  readonly key = TABLE_KEY;
  readonly constructs = true;
  readonly makeTable: TableMaker;
  readonly prototype: object;

  constructor(makeClass: ClassMaker, makeTable: TableMaker, targetClass: AnyClass | undefined) {
    this.makeTable = makeTable;
    this.prototype = prototypeOfClass(makeClass(this));
    // Frameworks look up metadata by `constructor`, and `new proxy.constructor()` should give a working object.
    if (targetClass) Object.defineProperty(this.prototype, 'constructor', { value: targetClass });
  }

  construct(newTarget: AnyClass): never {
    throw new CglibError(
      'NOT_A_CLASS',
      `${classLabel(newTarget)} cannot be constructed. Use getProxy() on its ProxyFactory.`,
    );
  }

  newProxy(table: CallbackTable): object {
    return Object.defineProperty(Object.create(this.prototype) as object, TABLE_KEY, { value: table, writable: true });
  }

  find(self: unknown): CallbackTable | undefined {
    const current = advisedOf(self)?.current;
    if (!current) return undefined;
    const proxy = self as object;
    const { binder, table } = current;
    // A frozen proxy cannot move. It stays right, but comes by here on every call.
    if (Object.hasOwn(proxy, TABLE_KEY) && Reflect.setPrototypeOf(proxy, binder.prototype)) {
      Reflect.defineProperty(proxy, TABLE_KEY, { value: table });
    }
    return binder === this ? table : undefined;
  }

  fallback(self: unknown, method: Method, stub: AnyFunction): AnyFunction {
    const prototype = advisedOf(self)?.current.binder.prototype;
    return (prototype && functionIn(Object.getOwnPropertyDescriptor(prototype, method.name), method.kind)) ?? stub;
  }
}

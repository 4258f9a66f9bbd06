import { once } from '../../enhancer/callbacks/lazy-loader.js';
import { classOfInstance } from '../../describe/user-class.js';
import { checkClass, checkFieldNames, checkFunction, checkObject, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { classLabel, valueLabel } from '../../support/labels.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import { parentOf, prototypeOfClass } from '../../support/values.js';
import { isPlainPromise } from '../outcome/promises.js';

/** Supplies the target for each call: a pool, a request scope, or one of the built-in sources. */
export interface TargetSource<Target extends object = object> {
  /** The class of the targets. The proxy has its methods and accessors. */
  readonly targetClass: AnyClass<Target>;
  /** The public fields whose use fetches the target. A class does not declare them at run time. */
  readonly fields?: readonly (string | symbol)[] | undefined;
  /** Gives the target for one call. It must be the object itself, and not a promise of it. */
  getTarget(): Target;
  /** Called once for each `getTarget()`, when the call has returned, thrown or settled. */
  releaseTarget?(target: Target): void;
}

/** A source whose target can be replaced while its proxies are in use. */
export interface HotSwappableTarget<Target extends object = object> extends TargetSource<Target> {
  /** Sends later calls to `target`, and returns the old target. */
  swap(target: Target): Target;
}

/** A target or a target source, as a proxy uses it. */
export interface CheckedSource {
  readonly targetClass: AnyClass;
  readonly prototype: object | null;
  readonly fields: readonly MemberKey[];
  /** `'fixed'` is there from the start, `'stable'` is the same once it is there. */
  readonly constancy: 'fixed' | 'stable' | 'varying';
  /** The target, if asking for it has no effects. */
  peek(): object | undefined;
  acquire(): object;
  readonly release: ((target: object) => void) | undefined;
}

/** The cure for a function that has no members until they are read. */
export const ADVISE_A_WRAPPER =
  'A client that makes up its members as they are read, as that of tRPC does, has none to advise: advise an object ' +
  'of your own that calls it, such as { getUser: (id) => client.getUser.query(id) }.';

const NO_FIELDS: readonly MemberKey[] = [];
const builtIn = new WeakMap<object, Partial<CheckedSource>>();

/**
 * A source that calls `load` when a member or one of `fields` is first used, and again only if it threw.
 *
 * @example
 * ```ts
 * import { ProxyFactory, lazyTarget } from 'cglib-ts/aop';
 *
 * class Mailer {
 *   constructor() {
 *     console.log('connected');
 *   }
 *   send() {}
 * }
 *
 * const mailer = new ProxyFactory().setTargetSource(lazyTarget(Mailer, () => new Mailer())).getProxy();
 * mailer.send(); // → connected
 * ```
 */
export function lazyTarget<Target extends object>(
  targetClass: AnyClass<Target>,
  load: () => NoInfer<Target>,
  fields: readonly (string | symbol)[] = [],
): TargetSource<Target> {
  checkClass(targetClass, 'The class of a lazy target');
  checkFunction(load, `The load function of a lazy ${classLabel(targetClass)}`);
  let loaded: Target | undefined;
  const getTarget = once(() => (loaded = checkSupplied(load(), targetClass)));
  const source = Object.freeze({ targetClass, fields: checkFields(fields), getTarget });
  builtIn.set(source, { constancy: 'stable', peek: () => loaded });
  return source;
}

/** A source that starts with `target`. Its proxies keep the members of that target's class. */
export function hotSwappableTarget<Target extends object>(target: Target): HotSwappableTarget<Target> {
  let current = checkTarget(target);
  const getTarget = (): Target => current;
  const swap = (next: Target): Target => {
    const old = current;
    current = checkTarget(next);
    return old;
  };
  const source = Object.freeze({ targetClass: classOfInstance(current) as AnyClass<Target>, getTarget, swap });
  builtIn.set(source, { prototype: parentOf(current), peek: getTarget });
  return source;
}

export function sourceOfTarget(target: object): CheckedSource {
  checkTarget(target);
  if (builtIn.has(target)) {
    throw new CglibError('INVALID_TARGET', 'A target source was given as the target. Pass it to setTargetSource().');
  }
  const get = (): object => target;
  const targetClass = classOfInstance(target);
  return {
    targetClass,
    prototype: parentOf(target),
    fields: NO_FIELDS,
    constancy: 'fixed',
    acquire: get,
    release: undefined,
    peek: get,
  };
}

export function checkSource(source: TargetSource): CheckedSource {
  checkObject(source, 'A target source', 'INVALID_TARGET');
  const { targetClass, fields = [], releaseTarget } = source;
  checkClass(targetClass, "A target source's targetClass");
  checkFunction(source.getTarget, "A target source's getTarget", 'INVALID_TARGET');
  if (releaseTarget !== undefined) checkFunction(releaseTarget, "A target source's releaseTarget", 'INVALID_TARGET');
  return {
    targetClass,
    prototype: prototypeOfClass(targetClass),
    fields: checkFields(fields),
    constancy: 'varying',
    acquire: builtIn.has(source) ? source.getTarget : () => checkSupplied(source.getTarget(), targetClass),
    release: releaseTarget?.bind(source),
    peek: () => undefined,
    ...builtIn.get(source),
  };
}

function checkTarget<Target>(target: Target, subject = 'A target'): Target {
  if (typeof target === 'object' && target !== null) return target;
  if (typeof target === 'function') {
    throw new CglibError(
      'INVALID_TARGET',
      `${subject} must be an object, but is ${valueLabel(target)}. To advise the members of a function or a class, use instrument(). ` +
        ADVISE_A_WRAPPER,
    );
  }
  throw wrongValue(subject, 'an object, such as an instance of a class', target, 'INVALID_TARGET');
}

function checkSupplied<Target>(target: Target, targetClass: AnyClass): Target {
  if (typeof target === 'object' && target !== null && (!isPlainPromise(target) || targetClass === Promise))
    return target;
  const subject = `What the target source of ${classLabel(targetClass)} gives`;
  checkTarget(target, subject);
  throw new CglibError(
    'INVALID_TARGET',
    `${subject} must be the target itself, but is a promise. Await it beforehand.`,
  );
}

function checkFields(fields: readonly MemberKey[]): MemberKey[] {
  return checkFieldNames(fields, 'a target source', 'INVALID_TARGET');
}

import { once } from '../../enhancer/callbacks/lazy-loader.js';
import { classOfInstance } from '../../describe/user-class.js';
import { checkClass, checkFieldNames, checkFunction, checkObject, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkSpelling } from '../../support/known-options.js';
import { classLabel, valueLabel } from '../../support/labels.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import { chainOf, isFunction, ownValue, parentOf, prototypeOfClass } from '../../support/values.js';
import { isPlainPromise } from '../outcome/promises.js';
import { releasingAtEnd, type Release } from './release.js';

/** Supplies the target for each call: a pool, a request scope, or one of the built-in sources. */
export interface TargetSource<Target extends object = object> {
  /** The class of the targets. The proxy has its methods and accessors. */
  readonly targetClass: AnyClass<Target>;
  /** All public fields of the targets. With this list, reading any other name fetches no target, and gives `undefined`. */
  readonly fields?: readonly (string | symbol)[] | undefined;
  /** Gives the target for one call. It must be the object itself, and not a promise of it. */
  getTarget(): Target;
  /** Called once for each `getTarget()`, when the call has ended, and so has any generator or query that it returned. */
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
  readonly fields: readonly MemberKey[] | undefined;
  /** `'fixed'` is there from the start, `'stable'` is the same once it is there. */
  readonly constancy: 'fixed' | 'stable' | 'varying';
  /** The target, if asking for it has no effects. */
  readonly peek: () => object | undefined;
  acquire(): object;
  readonly release: Release | undefined;
}

/** The cure for a function that has no members until they are read. */
export const ADVISE_A_WRAPPER =
  'A client that makes up its members as they are read, as that of tRPC does, has none to advise: advise an object ' +
  'of your own that calls it, such as { getUser: (id) => client.getUser.query(id) }.';

/** What `await`, bundlers, Vue, React, test tools and NestJS ask any object for. */
const PROBES = /^(then|__esModule|__v_\w+|\$\$typeof|asymmetricMatch|(on|before)(Module|Application)[A-Z]\w+)$/;

const builtIn = new WeakMap<object, Partial<CheckedSource>>();

/**
 * A source that calls `load` when a member or a field is first used, and again only if it threw. If `fields` is given,
 * it lists all public fields.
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
  fields?: readonly (string | symbol)[],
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
    fields: undefined,
    constancy: 'fixed',
    acquire: get,
    release: undefined,
    peek: get,
  };
}

/** A source may hold any state, so only its functions are looked at. With `releaseTaget`, a pool would run dry. */
function checkSourceKeys(source: object): void {
  const functions = chainOf(source).flatMap((holder) =>
    Object.getOwnPropertyNames(holder).filter((key) => isFunction(ownValue(holder, key))),
  );
  const missing = ['getTarget', 'releaseTarget'].filter((key) => !(key in source));
  // `releaseTargets` may well be a pool's own way to close.
  checkSpelling(
    functions.filter((key) => !key.endsWith('Targets')),
    missing,
    'INVALID_TARGET',
  );
}

export function checkSource(source: TargetSource): CheckedSource {
  checkObject(source, 'A target source', 'INVALID_TARGET');
  const { targetClass, fields, releaseTarget } = source;
  checkSourceKeys(source);
  checkClass(targetClass, "A target source's targetClass");
  checkFunction(source.getTarget, "A target source's getTarget", 'INVALID_TARGET');
  if (releaseTarget !== undefined) checkFunction(releaseTarget, "A target source's releaseTarget", 'INVALID_TARGET');
  return {
    targetClass,
    prototype: prototypeOfClass(targetClass),
    fields: checkFields(fields),
    constancy: 'varying',
    acquire: builtIn.has(source) ? source.getTarget : () => checkSupplied(source.getTarget(), targetClass),
    release: releaseTarget && releasingAtEnd(releaseTarget.bind(source)),
    peek: () => undefined,
    ...builtIn.get(source),
  };
}

/** Whether a target has to be fetched for a name that its class lacks. No class declares its fields at run time. */
export function mayBeField({ fields }: CheckedSource, name: MemberKey): boolean {
  if (fields) return fields.includes(name);
  if (typeof name === 'string') return !(name in Object.prototype) && !PROBES.test(name);
  return Symbol.keyFor(name) === undefined && !name.description?.startsWith('Symbol.');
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

function checkFields(fields: readonly MemberKey[] | undefined): MemberKey[] | undefined {
  return fields === undefined ? undefined : [...new Set(checkFieldNames(fields, 'a target source', 'INVALID_TARGET'))];
}

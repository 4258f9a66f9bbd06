// How adapters get between an application and its driver.
import { CglibError } from '../../../support/error.js';
import { sharedState } from '../../../support/shared-state.js';
import { isFunction, isObject } from '../../../support/values.js';
import { currentScope, inScope } from '../../scope.js';

const hooked = /* @__PURE__ */ sharedState('hooks on drivers', () => new WeakMap<object, Set<PropertyKey>>());

/** True the first time that it is asked about this pair, in any copy of the package. */
export function isFirstTime(holder: object, task: PropertyKey): boolean {
  const tasks = hooked.get(holder) ?? new Set();
  hooked.set(holder, tasks);
  return tasks.size < tasks.add(task).size;
}

/** Replaces a method once, however many advisors use the connection. `label` names the driver. */
export function hook<Holder extends object, Name extends keyof Holder & string>(
  label: string,
  holder: Holder,
  name: Name,
  replace: (original: Holder[Name]) => Holder[Name],
): void {
  if (hooked.get(holder)?.has(name)) return;
  if (!tryToReplace(holder, name, replace)) throw unsupportedVersionError(label, `its ${name} cannot be replaced`);
  isFirstTime(holder, name);
}

export function tryToReplace<Holder extends object, Name extends keyof Holder>(
  holder: Holder,
  name: Name,
  replace: (original: Holder[Name]) => Holder[Name],
): boolean {
  const original = holder[name];
  if (!isFunction(original)) return false;
  const value = replace(original);
  return Reflect.defineProperty(holder, name, { value, writable: true, configurable: true }) && holder[name] === value;
}

export function unsupportedVersionError(label: string, reason: string, cause?: unknown): CglibError {
  return new CglibError(
    'UNSUPPORTED_DRIVER',
    `transactional() cannot make the statements of this connection join a transaction, because ${reason}. It is ` +
      `written for ${label}. Use such a version, and pass the driver's own object, not a frozen or wrapped one.`,
    cause === undefined ? undefined : { cause },
  );
}

/** `real` with some members replaced. Its other methods run on `real` itself, whose state they may change. */
export function overlay<Real extends object>(real: Real, members: Partial<Omit<Real, 'constructor'>>): Real {
  return new Proxy(real, {
    get(_, key): unknown {
      if (Object.hasOwn(members, key)) return Reflect.get(members, key);
      const value: unknown = Reflect.get(real, key);
      return isFunction(value) && key !== 'constructor' ? value.bind(real) : value;
    },
    set: (_, key, value) => Reflect.set(Object.hasOwn(members, key) ? members : real, key, value),
  });
}

/** A driver calls these methods from its socket, whose async context would take their listeners out of the transaction. */
export function keepScope(holder: object, ...names: string[]): void {
  const scope = currentScope();
  for (const name of names) {
    const method: unknown = Reflect.get(holder, name);
    if (!isFunction(method)) continue;
    Reflect.set(holder, name, (...args: unknown[]) =>
      inScope(scope, (): unknown => Reflect.apply(method, holder, args)),
    );
  }
}

export function hasMethods(value: unknown, ...names: string[]): boolean {
  return isObject(value) && names.every((name) => isFunction(Reflect.get(value, name)));
}

export function ignore(): void {}

import { mayCountArguments } from '../../describe/parameter-names.js';
import { classOfInstance, userClassOf } from '../../describe/user-class.js';
import type { AnyClass, Method } from '../../index.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { isFunction, isObject } from '../../support/values.js';
import { warn, type WarningCode } from '../../support/warning.js';
import type { CacheableSettings, ScopeFunction } from './annotations.js';
import { checkGiven, keyOfArguments, keyOfValue, keysOfTags, type Key } from './keys.js';

/** How one answer is to be kept. The two times are as `Date.now()` gives them. */
export interface Terms {
  readonly freshUntil: number;
  readonly staleUntil: number;
  readonly tags: readonly Key[];
}

/** What all methods of one `cached()` have in common. */
export interface Common {
  readonly scope: ScopeFunction | undefined;
  readonly maxWait: number;
  readonly counts: { hits: number; misses: number };
}

const NO_TAGS: readonly Key[] = [];

/** A method that is marked `@Cacheable`, under one `cached()`. It runs the functions among the mark's settings. */
export class Reader {
  readonly method: Method;
  readonly settings: CacheableSettings;
  readonly scope: ScopeFunction | undefined;
  readonly common: Common;
  readonly #key: CacheableSettings['key'];
  readonly #countsArguments: boolean;
  readonly #warned = new Set<WarningCode>();

  constructor(method: Method, settings: CacheableSettings, common: Common) {
    this.method = method;
    this.settings = settings;
    this.scope = settings.scope ?? common.scope;
    this.common = common;
    this.#key = settings.key;
    this.#countsArguments = settings.key === undefined && mayCountArguments(method);
  }

  keyOf(target: unknown, args: readonly unknown[]): Key {
    const { method } = this;
    if (this.#key === undefined) return keyOfArguments(args, method);
    return keyOfValue(checkGiven(Reflect.apply(this.#key, target, args), 'key', method), method);
  }

  /**
   * `count()` and `count(undefined)` have one key, so that one eviction reaches both. If the method can tell them apart,
   * this text keeps their answers apart.
   */
  variantOf(args: readonly unknown[]): string {
    return this.#countsArguments && args.length > 0 && args.at(-1) === undefined ? `n${args.length}` : '';
  }

  scopeOf(target: unknown): Key | undefined {
    const { scope, method } = this;
    return scope && keyOfValue(checkGiven(scope(target as never), 'scope', method), method);
  }

  /** Gives nothing for an answer that is not to be kept. */
  termsFor(value: unknown, target: unknown, args: readonly unknown[]): Terms | undefined {
    const { ttl = Infinity, stale = 0, tags, unless } = this.settings;
    const ask = (setting: object): unknown => Reflect.apply(setting as () => unknown, target, [value, ...args]);
    if (unless && ask(unless)) return undefined;
    const lifetime = typeof ttl === 'number' ? ttl : ask(ttl);
    if (!Number.isFinite(lifetime) && isFunction(ttl)) {
      throw wrongValue(`What the ttl of ${String(this.method)} gives`, 'a number of milliseconds', lifetime);
    }
    if ((lifetime as number) <= 0) return undefined;
    const freshUntil = Date.now() + Math.ceil(lifetime as number);
    return { freshUntil, staleUntil: freshUntil + stale, tags: tags ? keysOfTags(ask(tags), this.method) : NO_TAGS };
  }

  /** `predicate` goes on from the method's name. */
  refusal(predicate: string, cause?: unknown): CglibError {
    return new CglibError('NOT_CACHEABLE', `${String(this.method)} ${predicate}`, cause ? { cause } : undefined);
  }

  warnOnce(code: WarningCode, predicate: string): void {
    if (this.#warned.has(code)) return;
    this.#warned.add(code);
    warn(code, `${String(this.method)} ${predicate}`);
  }
}

/** Under a `scope`, objects share answers only within a class: two subclasses may inherit one `find`, and differ in all else. */
export function classOfTarget(target: unknown): AnyClass {
  if (!isObject(target)) return Object;
  return userClassOf(isFunction(target) ? (target as unknown as AnyClass) : classOfInstance(target));
}

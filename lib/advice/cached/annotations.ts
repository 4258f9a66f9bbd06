import type { Advisor, MarkedMember } from '../../aop/index.js';
import { checkBoolean, checkFunction, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkOptions } from '../../support/known-options.js';
import { sharedState } from '../../support/shared-state.js';
import { isFunction } from '../../support/values.js';
import { checkMarked, checkName, sharedAnnotation } from '../marks.js';
import type { AnyMethod, ReadableAnnotation } from '../marks.js';
import { guardField } from './field-guard.js';

type ArgumentsOf<Fn> = Fn extends (...args: infer Args) => unknown ? Args : never;
type ValueOf<Fn> = Fn extends (...args: never) => infer Result ? Awaited<Result> : never;

/** A value with plain objects in place of its instances. */
type DataOf<Value> = Value extends Date | ArrayBufferView | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
  ? Value
  : Value extends readonly (infer Item)[]
    ? DataOf<Item>[]
    : Value extends { toJSON(): string }
      ? string
      : Value extends object
        ? { [Name in keyof Value as Value[Name] extends AnyMethod ? never : Name]: DataOf<Value[Name]> }
        : Value;

/** Like `MethodDecoratorFor`, but the compiler also learns from it what the method's object is. */
interface CacheDecorator<Fn, This, Holder> {
  (method: unknown, context: { readonly kind: 'method'; readonly access: { get(object: This): Fn } }): void;
  (target: Holder | object, key: string | symbol, descriptor: { value?: Fn }): void;
}

/** A standard decorator is told the object in its context, and a legacy one by its first argument. */
type ObjectOf<This, Holder> = unknown extends This ? Holder : This;

/** Gets the method's arguments, and its object as `this`. Gives plain data that tells the answers apart. */
export type KeyFunction<Fn, This> = (this: This, ...args: ArgumentsOf<Fn>) => unknown;

/** Gets the object whose method is called. Gives plain data, and callers with equal data share their answers. */
export type ScopeFunction<This = never> = (target: This) => unknown;

/** The value of {@link Cacheable}. */
export interface CacheableSettings<Fn = AnyMethod, This = never> {
  /** Groups answers for eviction, throughout the process. Methods that use one name share no answers. */
  readonly name?: string | undefined;
  /** The default key is the argument, or the array of the arguments if there are several. */
  readonly key?: KeyFunction<Fn, This> | undefined;
  /** Says who shares answers. By default they are the calls on one object, in the same async context. */
  readonly scope?: ScopeFunction<This> | undefined;
  /** How long an answer is kept, in milliseconds. By default it stays until it is evicted or pushed out. */
  readonly ttl?: number | ((value: ValueOf<Fn>, ...args: ArgumentsOf<Fn>) => number) | undefined;
  /** For how many milliseconds after `ttl` the old answer is still given, while one load renews it. */
  readonly stale?: number | undefined;
  /** Gives the tags by which the answer can be evicted. */
  readonly tags?: ((value: ValueOf<Fn>, ...args: ArgumentsOf<Fn>) => readonly unknown[]) | undefined;
  /** An answer for which this gives `true` is not kept. */
  readonly unless?: ((value: ValueOf<Fn>, ...args: ArgumentsOf<Fn>) => boolean) | undefined;
  /** With `false`, all callers get the very same object from memory, as suits a client or a connection pool. */
  readonly copy?: boolean | undefined;
  /** Makes the answer again from what a shared store kept of it, in which each instance has become plain data. */
  readonly revive?: ((data: DataOf<NonNullable<ValueOf<Fn>>>) => ValueOf<Fn>) | undefined;
}

/** The value of {@link CacheEvict}. It needs a `name`, `tags` or both. */
export interface CacheEvictSettings<Fn = AnyMethod, This = never> {
  /** The name that `@Cacheable` was given. With neither `key` nor `tags`, all of its answers are removed. */
  readonly name?: string | undefined;
  /** Gives the key of the answers to remove. */
  readonly key?: KeyFunction<Fn, This> | undefined;
  /** Gives tags. Each answer that has one of them is removed, under any name if there is no `name`. */
  readonly tags?: ((this: This, ...args: ArgumentsOf<Fn>) => readonly unknown[]) | undefined;
}

/** The value of {@link CachePut}. */
export interface CachePutSettings<Fn = AnyMethod, This = never> {
  /** The name that `@Cacheable` was given. */
  readonly name: string;
  /** Gives the key of the answer to replace. */
  readonly key: KeyFunction<Fn, This>;
}

/** The names that any `@Cacheable` of the process has been given. */
export const declaredNames = /* @__PURE__ */ sharedState('names of caches', () => new Set<string>());

/** The advice of each `cached()`. */
export const cachingAdvice = /* @__PURE__ */ sharedState('advice of cached', () => new WeakSet<object>());

/** An eviction is no check that a hit must wait for, and a parent's is still due when an override calls `super`. */
const EVICTING = { isCheck: false, isPerBody: true, guardField };

const isCaching = ({ advice }: Advisor): boolean => cachingAdvice.has(advice);

/** Marks a method whose answers `cached()` keeps. Inside a transaction, the cache is neither read nor written. */
export const Cacheable = /* @__PURE__ */ sharedAnnotation<CacheableSettings>('Cacheable', {
  check(settings, member) {
    checkSettings(
      'Cacheable',
      settings,
      member,
      ['key', 'scope', 'tags', 'unless', 'revive'],
      ['ttl', 'stale', 'copy'],
    );
    const { name, ttl, stale, copy } = settings;
    if (copy !== undefined) checkBoolean(copy, 'The copy of @Cacheable');
    if (!isFunction(ttl)) checkMilliseconds(ttl, 'The ttl of @Cacheable');
    checkMilliseconds(stale, 'The stale of @Cacheable');
    if (stale !== undefined && ttl === undefined) {
      throw new CglibError(
        'INVALID_ARGUMENT',
        'The stale of @Cacheable counts from the end of its ttl. Give it a ttl.',
      );
    }
    if (name !== undefined) declaredNames.add(name);
  },
}) as (<Fn = AnyMethod, This = unknown, Holder = never>(
  settings?: CacheableSettings<Fn, ObjectOf<This, Holder>>,
) => CacheDecorator<Fn, This, Holder>) &
  ReadableAnnotation<CacheableSettings>;

/**
 * Marks a method that makes cached answers out of date. `cached()` removes them when the method has ended, whether it
 * succeeded or failed. A call that no `cached()` advises fails with `NOT_ADVISED`. The mark may be repeated.
 */
export const CacheEvict = /* @__PURE__ */ sharedAnnotation<CacheEvictSettings>(
  'CacheEvict',
  {
    required: isCaching,
    check(settings, member) {
      checkSettings('CacheEvict', settings, member, ['key', 'tags']);
      if (settings.key || !settings.tags) checkName(settings.name, 'The name of @CacheEvict');
    },
  },
  EVICTING,
) as (<Fn = AnyMethod, This = unknown, Holder = never>(
  settings: CacheEvictSettings<Fn, ObjectOf<This, Holder>>,
) => CacheDecorator<Fn, This, Holder>) &
  ReadableAnnotation<CacheEvictSettings>;

/**
 * Marks a method that writes, and gives what the `@Cacheable` method of that name would give from then on. It evicts
 * the key as {@link CacheEvict} does, and then keeps the result as the new answer.
 */
export const CachePut = /* @__PURE__ */ sharedAnnotation<CachePutSettings>(
  'CachePut',
  {
    required: isCaching,
    check(settings, member) {
      checkSettings('CachePut', settings, member, ['key']);
      checkName(settings.name, 'The name of @CachePut');
      checkFunction(settings.key, 'The key of @CachePut');
    },
  },
  EVICTING,
) as (<Fn = AnyMethod, This = unknown, Holder = never>(
  settings: CachePutSettings<Fn, ObjectOf<This, Holder>>,
) => CacheDecorator<Fn, This, Holder>) &
  ReadableAnnotation<CachePutSettings>;

function checkMilliseconds(value: unknown, subject: string): void {
  if (value === undefined || (Number.isSafeInteger(value) && (value as number) > 0)) return;
  throw wrongValue(subject, 'a whole number of milliseconds above 0', value);
}

function checkSettings(
  annotation: string,
  settings: { readonly name?: string | undefined },
  member: MarkedMember | undefined,
  functions: readonly string[],
  others: readonly string[] = [],
): void {
  checkOptions(settings, `@${annotation}`, ['name', ...functions, ...others]);
  if (settings.name !== undefined) checkName(settings.name, `The name of @${annotation}`);
  for (const setting of functions) {
    const value: unknown = Reflect.get(settings, setting);
    if (value !== undefined) checkFunction(value, `The ${setting} of @${annotation}`);
  }
  if (!member) throw new CglibError('INVALID_ARGUMENT', `@${annotation} cannot mark a class. Put it on its methods.`);
  checkMarked(annotation, member);
}

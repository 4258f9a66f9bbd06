import type { MarkedMember } from '../../aop/index.js';
import { checkFunction, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkOptions } from '../../support/known-options.js';
import { checkMarked, checkName, sharedAnnotation } from '../marks.js';
import type { AnyMethod, MethodDecoratorFor, ReadableAnnotation } from '../marks.js';

/** Gets the method's arguments, and gives plain data that tells its answers apart. */
export type KeyFunction<Fn> = Fn extends (...args: infer Args) => unknown ? (...args: Args) => unknown : never;

/** The value of {@link Cacheable}. */
export interface CacheableSettings<Fn = AnyMethod> {
  /** Methods and objects that use one name share their answers, and `@CacheEvict` can remove them. */
  readonly name?: string | undefined;
  /** How long an answer is kept, in milliseconds. By default it stays until it is evicted or pushed out. */
  readonly ttl?: number | undefined;
  /** The default key is the argument, or the array of the arguments if there is not exactly one. */
  readonly key?: KeyFunction<Fn> | undefined;
}

/** The value of {@link CacheEvict}. */
export interface CacheEvictSettings<Fn = AnyMethod> {
  /** The name that `@Cacheable` was given. */
  readonly name: string;
  /** Gives the key of the answer to remove. Without it, all answers of this name are removed. */
  readonly key?: KeyFunction<Fn> | undefined;
}

/** Marks a method whose answers `cached()` keeps. Inside a transaction, the cache is neither read nor written. */
export const Cacheable = /* @__PURE__ */ sharedAnnotation<CacheableSettings>('Cacheable', {
  check(settings, member) {
    checkOptions(settings, '@Cacheable', ['name', 'ttl', 'key']);
    const { name, ttl } = settings;
    if (name !== undefined) checkName(name, 'The name of @Cacheable');
    if (ttl !== undefined && !(Number.isSafeInteger(ttl) && ttl > 0)) {
      throw wrongValue('The ttl of @Cacheable', 'a whole number of milliseconds above 0', ttl);
    }
    checkKeyAndMember('Cacheable', settings, member);
  },
}) as (<Fn = AnyMethod>(settings?: CacheableSettings<Fn>) => MethodDecoratorFor<Fn>) &
  ReadableAnnotation<CacheableSettings>;

/**
 * Marks a method that makes cached answers out of date. `cached()` removes them once the method has succeeded and its
 * transaction, if any, has been committed. The mark may be repeated.
 */
export const CacheEvict = /* @__PURE__ */ sharedAnnotation<CacheEvictSettings>('CacheEvict', {
  check(settings, member) {
    checkOptions(settings, '@CacheEvict', ['name', 'key']);
    checkName(settings.name, 'The name of @CacheEvict');
    checkKeyAndMember('CacheEvict', settings, member);
  },
}) as (<Fn = AnyMethod>(settings: CacheEvictSettings<Fn>) => MethodDecoratorFor<Fn>) &
  ReadableAnnotation<CacheEvictSettings>;

function checkKeyAndMember(annotation: string, { key }: CacheableSettings, member: MarkedMember | undefined): void {
  if (key !== undefined) checkFunction(key, `The key of @${annotation}`);
  if (!member) throw new CglibError('INVALID_ARGUMENT', `@${annotation} cannot mark a class. Put it on its methods.`);
  checkMarked(annotation, member);
}

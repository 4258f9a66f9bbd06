// The advice of one `cached()`: it works out what each method's marks ask for.
import { getAnnotation, getAnnotations, type Invocation } from '../../aop/index.js';
import type { AnyClass, Method } from '../../index.js';
import { CglibError } from '../../support/error.js';
import { byLikeness } from '../../support/nearest.js';
import { warn } from '../../support/warning.js';
import { WeakList } from '../../support/weak-list.js';
import { isCheckAhead } from '../marks.js';
import { currentScope } from '../scope.js';
import { CacheEvict, CachePut, Cacheable, declaredNames } from './annotations.js';
import type { CacheEvictSettings, CachePutSettings } from './annotations.js';
import type { Backend, Eviction, FinishWrite, MethodCache } from './backend.js';
import { evict, evictingAfter, isInsideWrite } from './eviction.js';
import { checkGiven, keysOfTags, keysToEvict } from './keys.js';
import { planPut } from './put.js';
import { Reader, type Common } from './reader.js';

export type Around = (call: Invocation) => unknown;

export class Caching {
  isClosed = false;
  readonly #backend: Backend;
  readonly #common: Common;
  /** Each way of advising has its own Method for a member, and they all get one cache. */
  readonly #cachesByClass = new WeakMap<AnyClass, MethodCache[]>();
  readonly #cachesByName = new Map<string, WeakList<MethodCache>>();
  readonly #warnedNames = new Set<string>();

  constructor(backend: Backend, common: Common) {
    this.#backend = backend;
    this.#common = common;
  }

  /** For a method that is marked `@Cacheable`. It refuses one that the backend cannot serve. */
  cacheOf(method: Method): MethodCache {
    const settings = getAnnotation(method, Cacheable)!;
    const caches = this.#cachesByClass.get(method.declaringClass) ?? [];
    let cache = caches.find(({ reader }) => reader.method.name === method.name && reader.settings === settings);
    if (cache) return cache;
    cache = this.#backend.cacheFor(new Reader(method, settings, this.#common));
    this.#cachesByClass.set(method.declaringClass, [...caches, cache]);
    const { name } = settings;
    if (name !== undefined && !this.#cachesByName.has(name)) this.#cachesByName.set(name, new WeakList());
    if (name !== undefined) this.#cachesByName.get(name)!.add(cache);
    return cache;
  }

  aroundFor(method: Method): Around {
    const evictions = getAnnotations(method, CacheEvict);
    let around = getAnnotation(method, Cacheable) ? this.#reading(this.cacheOf(method)) : undefined;
    if (evictions.length > 0) around = this.#evicting(evictions, around);
    for (const put of getAnnotations(method, CachePut)) around = this.#putting(put, around);
    return around ?? ((call) => call.proceed());
  }

  #reading(cache: MethodCache): Around {
    const { name } = cache.reader.settings;
    // A transaction or a writing method must see its own writes, and others must not see them before it has ended.
    // A hit would also skip a required check that lies further in.
    return (call) =>
      this.isClosed || isInTransaction() || isInsideWrite(name, call) || isCheckAhead(call)
        ? call.proceed()
        : cache.answer(call);
  }

  #evicting(marks: readonly CacheEvictSettings[], inner: Around | undefined): Around {
    return (call) => {
      const { method } = call;
      // Keys are made first: the method may change its arguments, and a wrong key must fail before anything is written.
      const evictions = marks.map(({ name, key, tags }) => ({
        name,
        keys: key && keysToEvict(chosenKey(key, call), method),
        tags: tags && keysOfTags(Reflect.apply(tags, call.target, call.args), method),
      }));
      return this.#write(evictions, call, inner);
    };
  }

  #putting({ name, key }: CachePutSettings, inner: Around | undefined): Around {
    return (call) => {
      const chosen = chosenKey(key, call);
      const evictions = [{ name, keys: keysToEvict(chosen, call.method) }];
      // Inside a transaction the result may yet be rolled back, or be overwritten before the commit.
      const caches = this.isClosed || isInTransaction() ? [] : (this.#cachesByName.get(name)?.alive() ?? []);
      const plan = planPut(caches, call, chosen);
      if (plan === undefined) return this.#write(evictions, call, inner);
      // A method that gives nothing has not said what the new answer is.
      const withValue =
        (finish: FinishWrite): FinishWrite =>
        (result, evictNow) =>
          finish(result?.value === undefined ? undefined : result, evictNow);
      return plan.cache.put(plan.put, (finish) => this.#write(evictions, call, inner, finish && withValue(finish)));
    };
  }

  #write(evictions: readonly Eviction[], call: Invocation, inner: Around | undefined, finish?: FinishWrite): unknown {
    for (const { name } of evictions) this.warnIfUndeclared(name, call.method);
    const work = inner ? () => inner(call) : () => this.#proceedToWrite(evictions, call);
    return evictingAfter(this.#backend, evictions, call, work, finish);
  }

  /** A result that does its work later, as a generator does, gets another eviction at its end. */
  #proceedToWrite(evictions: readonly Eviction[], call: Invocation): unknown {
    if (call.method.isAsync) return call.proceed();
    let isLazy = false;
    const result = call.observe(() => isLazy && evict(this.#backend, evictions));
    isLazy = !(result instanceof Promise);
    return result;
  }

  warnIfUndeclared(name: string | undefined, subject: Method | string): void {
    if (name === undefined || declaredNames.has(name) || this.#warnedNames.has(name)) return;
    this.#warnedNames.add(name);
    warn('CGLIB_CACHE_NAME', undeclaredMessage(name, subject));
  }
}

/** Refuses an application in which a method evicts from a cache that does not exist. */
export function checkNamesAreDeclared(methods: readonly Method[]): void {
  for (const method of methods) {
    for (const { name } of [...getAnnotations(method, CacheEvict), ...getAnnotations(method, CachePut)]) {
      if (name !== undefined && !declaredNames.has(name))
        throw new CglibError('INVALID_ADVICE', undeclaredMessage(name, method));
    }
  }
}

function undeclaredMessage(name: string, subject: Method | string): string {
  const [nearest] = byLikeness([...declaredNames], [name]);
  return (
    `${String(subject)} evicts from the cache "${name}", but no @Cacheable in this process has that name. ` +
    (nearest === undefined ? 'Give that name to the @Cacheable.' : `Did you mean "${nearest}"?`)
  );
}

function chosenKey(key: CachePutSettings['key'], { target, args, method }: Invocation): unknown {
  return checkGiven(Reflect.apply(key, target, args), 'key', method);
}

/** One that was rolled back counts too: its work must fail as it would with no cache, and not share that failure. */
function isInTransaction(): boolean {
  const { transactions } = currentScope();
  return transactions.length > 0 && transactions.some(({ effective }) => effective !== undefined);
}

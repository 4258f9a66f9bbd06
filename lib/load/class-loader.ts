import { checkBoolean, checkFunction, wrongValue } from '../support/checks.js';
import { checkOptions } from '../support/known-options.js';
import { Loader, type ClassDefinition } from './loader.js';

/** Options of a {@link ClassLoader}. */
export interface ClassLoaderOptions {
  /** `false` builds classes from closures and never tries `new Function`. By default that is only the fallback. */
  readonly codegen?: boolean | undefined;
  /** Is called with the name and the source of each new class. */
  readonly onDefine?: ((definition: ClassDefinition) => void) | undefined;
}

/** With this option the specs choose when members get code of their own. It is no part of the contract. */
const HOT_AFTER = Symbol.for('cglib-ts.hotAfter');

const loaders = new WeakMap<object, Loader>();
let defaultLoader: ClassLoader | undefined;

/**
 * Owns a cache of generated classes. The cache holds superclasses weakly, and no filter, callback or target.
 *
 * @example
 * ```ts
 * import { ClassLoader, Enhancer, NoOp } from 'cglib-ts';
 *
 * // Never try `new Function`, which a Content Security Policy would report.
 * ClassLoader.default = new ClassLoader({ codegen: false });
 * console.log(Enhancer.getBackend(Enhancer.create(Map, NoOp))); // → closures
 * ```
 */
export class ClassLoader {
  // Keeps other objects from passing for a loader in TypeScript.
  declare private readonly nominal: never;

  constructor(options: ClassLoaderOptions = {}) {
    checkOptions(options, 'new ClassLoader()', ['codegen', 'onDefine']);
    const { codegen = true, onDefine } = options;
    if (onDefine !== undefined) checkFunction(onDefine, 'The onDefine option');
    const hotAfter = (options as Partial<Record<symbol, number>>)[HOT_AFTER];
    loaders.set(this, new Loader(checkBoolean(codegen, 'The codegen option'), onDefine, hotAfter));
  }

  /** The loader used wherever none is given. It can be assigned. */
  static get default(): ClassLoader {
    return (defaultLoader ??= new ClassLoader());
  }

  static set default(loader: ClassLoader) {
    defaultLoader = checkLoader(loader);
  }
}

export function checkLoader(loader: ClassLoader): ClassLoader {
  if (!loaders.has(loader)) throw wrongValue('The loader', 'a ClassLoader', loader);
  return loader;
}

export function loaderOf(loader: ClassLoader = ClassLoader.default): Loader {
  return loaders.get(checkLoader(loader))!;
}

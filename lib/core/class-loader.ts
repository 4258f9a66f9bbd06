import { checkBoolean, checkFunction, checkObject, checkSpelling, wrongValue } from '../support/checks.js';
import { Definer, type ClassDefinition } from '../load/definer.js';

/** Options of a {@link ClassLoader}. */
export interface ClassLoaderOptions {
  /** `false` builds classes from closures and never tries `new Function`. By default that is only the fallback. */
  readonly codegen?: boolean | undefined;
  /** Hears of each new class. */
  readonly onDefine?: ((definition: ClassDefinition) => void) | undefined;
}

const definers = new WeakMap<object, Definer>();
let defaultLoader: ClassLoader | undefined;

/** Owns a cache of generated classes. The cache holds superclasses weakly, and no filter, callback or target. */
export class ClassLoader {
  // Keeps other objects from passing for a loader in TypeScript.
  declare private readonly nominal: never;

  constructor(options: ClassLoaderOptions = {}) {
    checkObject(options, 'The argument of new ClassLoader()');
    checkSpelling(options, ['codegen', 'onDefine']);
    const { codegen = true, onDefine } = options;
    if (onDefine !== undefined) checkFunction(onDefine, 'The onDefine option');
    definers.set(this, new Definer(checkBoolean(codegen, 'The codegen option'), onDefine));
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
  if (!definers.has(loader)) throw wrongValue('The loader', 'a ClassLoader', loader);
  return loader;
}

export function definerOf(loader: ClassLoader = ClassLoader.default): Definer {
  return definers.get(checkLoader(loader))!;
}

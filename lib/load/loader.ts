import type { Backend } from '../describe/generated-classes.js';
import { HOT_AFTER } from '../plan/hot-policy.js';
import type { HotCompiler, Source } from '../plan/plan.js';
import { WeakCache } from '../support/weak-cache.js';
import { compile, isCodegenForbidden } from './compile.js';
import { writeDebugFile } from './debug-location.js';

/** What `onDefine` is told about a new class. */
export interface ClassDefinition {
  /** The name in the class's declaration. */
  readonly name: string;
  /** The generated text. A class built from closures does what this text says, but the text never runs. */
  readonly source: string;
  /** Whether the class runs generated source, or was built from closures. */
  readonly backend: Backend;
}

/** The inside of a ClassLoader. */
export class Loader implements HotCompiler {
  readonly cache = new WeakCache();
  readonly onDefine: ((definition: ClassDefinition) => void) | undefined;
  readonly hotAfter: number;
  readonly #codegen: boolean;
  #proxyClasses = 0;

  constructor(codegen: boolean, onDefine: ((definition: ClassDefinition) => void) | undefined, hotAfter = HOT_AFTER) {
    this.#codegen = codegen;
    this.onDefine = onDefine;
    this.hotAfter = hotAfter;
  }

  get generates(): boolean {
    return this.#codegen && !isCodegenForbidden();
  }

  nextProxyName(): string {
    return `$Proxy${this.#proxyClasses++}`;
  }

  /** This runs inside a user's call, which must not notice, so a failure only leaves the member on shared code. */
  evaluate(emit: () => Source): unknown {
    if (!this.generates) return undefined;
    try {
      const { name, text, links } = emit();
      const result = compile(text)?.(links);
      writeDebugFile(name, text);
      return result;
    } catch (error) {
      // The stack may be nearly full, or the debug folder read-only. A SyntaxError is the library's own fault.
      if (error instanceof SyntaxError) throw error;
      return undefined;
    }
  }
}

import { emitRead } from '../emit/emit-read.js';
import type { Method } from '../describe/method.js';
import type { HotCompiler } from '../plan/plan.js';
import type { Members } from '../support/types.js';

/**
 * Reads one member off any object. Shared code has to search for the name on every read, so a member that
 * is hot gets a `read` of its own, with the name written out.
 */
export class MemberReader {
  readonly #method: Method;
  readonly #compiler: HotCompiler;
  #reads = 0;

  constructor(method: Method, compiler: HotCompiler) {
    this.#method = method;
    this.#compiler = compiler;
  }

  read(holder: NonNullable<unknown>): unknown {
    if (this.#reads <= this.#compiler.hotAfter) this.#count();
    return (holder as Members)[this.#method.name];
  }

  #count(): void {
    if (this.#reads++ < this.#compiler.hotAfter) return;
    const value = this.#compiler.evaluate(() => emitRead(this.#method));
    if (value) Object.defineProperty(this, 'read', { value });
  }
}

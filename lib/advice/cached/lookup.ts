import type { Invocation } from '../../aop/index.js';
import { holdArguments } from './held-arguments.js';
import type { Key } from './keys.js';
import type { Reader } from './reader.js';
import { isData } from './values/kinds.js';

/** One call of a `@Cacheable` method that could not be answered at once. */
export class Lookup {
  readonly reader: Reader;
  readonly call: Invocation;
  readonly key: Key;
  readonly scope: Key | undefined;
  /** How long others wait for a load that this call starts. It doubles after each wait that was in vain. */
  patience: number;
  /** The first load may prove to be another tenant's. After the second, the call loads for itself. */
  joinsLeft = 2;
  #restoreArguments: (() => boolean) | undefined;

  constructor(reader: Reader, call: Invocation, key: Key, scope: Key | undefined) {
    this.reader = reader;
    this.call = call;
    this.key = key;
    this.scope = scope;
    this.patience = reader.common.maxWait;
  }

  /** To be called before the first `await`. */
  defer(): void {
    this.#restoreArguments ??= holdArguments(this.call);
  }

  /** To be called just before the method runs. Says whether its answer will belong to the key. */
  resume(): boolean {
    if (this.#restoreArguments === undefined) return true;
    const wereChanged = this.#restoreArguments();
    const isSameKey = this.currentKey() === this.key;
    if (this.reader.scopeOf(this.call.target) === this.scope && (isSameKey || !wereChanged)) return isSameKey;
    throw this.reader.refusal(
      'had to wait for the cache, and meanwhile its scope was changed, or an argument that cannot be copied. Await ' +
        'the call before you change them.',
    );
  }

  /** The key that the arguments would give now, or nothing if they no longer give one. */
  currentKey(): Key | undefined {
    const { reader, call } = this;
    if (reader.settings.key === undefined && !call.args.some(isData)) return this.key;
    try {
      return reader.keyOf(call.target, call.args);
    } catch {
      return undefined;
    }
  }
}

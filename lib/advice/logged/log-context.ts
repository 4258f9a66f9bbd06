// Tells the calls that a `log` function makes later, as after an `await`, from those of the program. Async context alone
// cannot: a connection or a queue that `log` happened to open keeps that context, and goes on to run the program's work.
import type { Invocation } from '../../aop/index.js';
import type { Method } from '../../index.js';
import { createAsyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { isThenable } from '../../support/values.js';

interface Named {
  readonly method: string;
}

/** One call of a `log` function. */
interface Writing {
  readonly record: Named;
  /** The record is itself of a call in the context of an earlier writing, so this may be the start of a loop. */
  readonly isNested: boolean;
  /** `log` has returned, and its promise has settled. */
  hasEnded: boolean;
}

let writings: AsyncStorage<Writing> | undefined;
/** The members that a `log` function is known to call after it has ended. */
const ofLogger = /* @__PURE__ */ new WeakSet<Method>();

/** Gives a function that calls `log` in a context that {@link isPartOfLog} recognises. */
export function writerFor<Entry extends Named>(log: (record: Entry) => unknown): (record: Entry) => unknown {
  const storage = (writings ??= createAsyncStorage());
  function write(record: Entry, writing: Writing): unknown {
    let result: unknown;
    try {
      result = log(record);
    } finally {
      writing.hasEnded = !isThenable(result);
    }
    return writing.hasEnded ? undefined : Promise.resolve(result).finally(() => (writing.hasEnded = true));
  }
  return (record) => {
    const writing = { record, isNested: storage.getStore() !== undefined, hasEnded: false };
    return storage.run(writing, () => write(record, writing));
  };
}

/** Once `log` has ended, a call is the program's, unless it hands the record on or would start a loop. */
export function isPartOfLog({ method, args }: Invocation): boolean {
  const writing = writings?.getStore();
  if (!writing) return false;
  if (!writing.hasEnded) return true;
  if (writing.isNested || args.some((value) => holdsRecord(value, writing.record))) ofLogger.add(method);
  return ofLogger.has(method);
}

/** Runs a call for which {@link isPartOfLog} holds. The calls that it makes belong to the logger too. */
export function asPartOfLog(proceed: () => unknown): unknown {
  const writing = writings!.getStore()!;
  return writing.hasEnded ? writings!.run({ ...writing, hasEnded: false }, proceed) : proceed();
}

/** As it is, in a line of text, or in a batch. */
function holdsRecord(value: unknown, record: Named): boolean {
  const isRecord = (it: unknown): boolean => it === record || (typeof it === 'string' && it.includes(record.method));
  return Array.isArray(value) ? value.some(isRecord) : isRecord(value);
}

// The parts of Node that the tools use. `@types/node` follows the oldest supported Node, which lacks some of them.
import type * as Buffers from 'node:buffer';
import type * as Crypto from 'node:crypto';
import type * as FileSystem from 'node:fs';
import type * as Inspector from 'node:inspector';
import type * as NodeModule from 'node:module';
import type * as Path from 'node:path';
import type * as Url from 'node:url';
import type * as Util from 'node:util';
import type * as V8 from 'node:v8';
import type * as Threads from 'node:worker_threads';

export interface LoadContext {
  /** Absent where `require` is loading the file. */
  readonly importAttributes?: object | undefined;
  readonly conditions?: readonly string[] | undefined;
}

export interface Loaded {
  readonly format?: string | null | undefined;
  readonly source?: string | ArrayBuffer | ArrayBufferView | null | undefined;
}

export type NextLoad<Result> = (url: string, context: LoadContext) => Result;

type ModuleApi = typeof NodeModule & {
  registerHooks?(hooks: { load(url: string, context: LoadContext, next: NextLoad<Loaded>): Loaded }): unknown;
  stripTypeScriptTypes?(source: string, options?: { mode: 'transform'; sourceMap: true; sourceUrl: string }): string;
};

interface Builtins {
  buffer: typeof Buffers;
  crypto: typeof Crypto;
  fs: typeof FileSystem;
  inspector: typeof Inspector;
  module: ModuleApi;
  path: typeof Path;
  process: NodeJS.Process;
  url: typeof Url;
  util: typeof Util;
  v8: typeof V8;
  worker_threads: typeof Threads;
}

/** Read once, because the hooks must go on working while a test has replaced `globalThis.process` with a stub. */
const realProcess = globalThis.process;

/** One of Node's own modules. A static import would not do, because browsers load this entry too. */
export function node<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return realProcess.getBuiltinModule(`node:${name as string}`) as Builtins[Name];
}

/** The files that `require` has loaded. Node has no such list for `import`. */
export function requiredPaths(): string[] {
  const { cache } = node('module').createRequire(realProcess.execPath);
  return Object.keys(cache).filter((path) => cache[path]?.loaded);
}

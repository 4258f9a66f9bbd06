// The parts of Node that the tools use. `@types/node` follows the oldest supported Node, which lacks some of them.
import type * as Crypto from 'node:crypto';
import type * as FileSystem from 'node:fs';
import type * as NodeModule from 'node:module';
import type * as Path from 'node:path';
import type * as Url from 'node:url';
import type * as V8 from 'node:v8';
import type * as Threads from 'node:worker_threads';
import { nodeBuiltin } from '../../support/node-builtins.js';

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
  crypto: typeof Crypto;
  fs: typeof FileSystem;
  module: ModuleApi;
  path: typeof Path;
  url: typeof Url;
  v8: typeof V8;
  worker_threads: typeof Threads;
}

/** For code that runs only in Node, in a module that browsers load too. */
export function node<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return nodeBuiltin<Builtins[Name]>(`node:${name}`)!;
}

/** What `require` has loaded. Node does not show what `import` has. */
export function requiredPaths(): string[] {
  const { cache } = node('module').createRequire(process.execPath);
  return Object.keys(cache).filter((path) => cache[path]?.loaded);
}

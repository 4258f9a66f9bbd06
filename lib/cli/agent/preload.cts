// `NODE_OPTIONS` gives this file to every Node process and thread of the program. It loads the agent into a realm of its
// own. So the agent has its own built-ins and its own copy of each package, whatever the program does to those that it has.
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Fs from 'node:fs';
import type * as NodeModule from 'node:module';
import type * as Vm from 'node:vm';
import type * as Threads from 'node:worker_threads';
import type * as Agent from './agent.js';
import type * as Children from './children.js';

const { readFileSync } = require('node:fs') as typeof Fs;
const { createRequire, isBuiltin } = require('node:module') as typeof NodeModule;
const vm = require('node:vm') as typeof Vm;
const { isMainThread, parentPort } = require('node:worker_threads') as typeof Threads;

const PACKAGE_MANAGER = /[\\/](?:(?:npm|npx|pnpm|pnpx|yarn|corepack)|(?:np[mx]-cli|pnpm|yarn(?:-[\d.]+)?)\.c?js)$/;
/** The agent changes these modules. It gets a copy of any other, which the program's fakes cannot reach. */
const SHARED = /^(node:)?(module|process|vm)$/;

const modules = new Map<string, { exports: unknown }>();
let realm: object | undefined;

function builtin(name: string): unknown {
  const id = name.replace(/^node:/, '');
  if (SHARED.test(id)) return require(id);
  if (!modules.has(id))
    modules.set(id, { exports: Object.create(null, Object.getOwnPropertyDescriptors(require(id))) });
  return modules.get(id)!.exports;
}

function load(specifier: string, parent = __filename): unknown {
  if (isBuiltin(specifier)) return builtin(specifier);
  const filename = createRequire(parent).resolve(specifier);
  if (!modules.has(filename)) {
    realm ??= Object.assign(vm.createContext(vm.constants.DONT_CONTEXTIFY), {
      ...{ Buffer, DOMException, TextDecoder, URL, atob, btoa },
      process: { getBuiltinModule: builtin, versions: process.versions },
    });
    const own = { exports: {} };
    modules.set(filename, own);
    const parameters = ['module', 'exports', 'require', '__filename'];
    const run = vm.compileFunction(readFileSync(filename, 'utf8'), parameters, { filename, parsingContext: realm });
    run.call(own.exports, own, own.exports, (inner: string) => load(inner, filename), filename);
  }
  return modules.get(filename)!.exports;
}

const settings = process.env.CGLIB_TS_COMMAND;
const loadAgent = (): typeof Agent => load('./agent.cjs') as typeof Agent;
/** Node's thread for module hooks runs none of the program's code. */
const isHooksThread = !isMainThread && !parentPort;
module.exports = loadAgent;

if (settings && !isHooksThread) {
  const isRestricted: boolean = Object.hasOwn(process, 'permission');
  if (isRestricted || !vm.constants?.DONT_CONTEXTIFY) {
    const reason = isRestricted ? "it runs under Node's permission model" : `Node ${process.version} is too old`;
    console.error(`cglib-ts: Process ${process.pid} is not recorded, because ${reason}.`);
  } else {
    (load('./children.cjs') as typeof Children).followChildren(settings);
    if (!PACKAGE_MANAGER.test(process.argv[1] ?? '')) loadAgent().startAgent(settings);
  }
}

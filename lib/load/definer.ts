// The fourth stage: a plan becomes a class, by the back end that the loader and the runtime allow.
import { emitClass, type EmittedPart } from '../emit/emit-class.js';
import { emitInvoker } from '../emit/emit-invoker.js';
import type { Binder, ClassPlan, FreeRoute, Invoker } from '../plan/plan.js';
import { classIdentifier, namePart } from '../plan/safe-names.js';
import type { Method } from '../describe/method.js';
import type { AnyClass } from '../support/types.js';
import { nameOf } from '../support/values.js';
import { WeakCache } from '../support/weak-cache.js';
import { createTableMaker, type TableMaker } from '../bind/callback-table.js';
import { compile, isCodegenForbidden } from './compile.js';
import { debugLocation, writeDebugFile } from './debug-location.js';
import { finishClass } from './finish-class.js';
import { linkClass } from './link-class.js';
import { hashOf } from '../plan/naming.js';
import { registerClass, type Backend } from './registry.js';

/** What `onDefine` hears about a class. */
export interface ClassDefinition {
  /** The name in the class's declaration. */
  readonly name: string;
  /** The generated text. A class built from closures does what this text says, but the text never runs. */
  readonly source: string;
  readonly backend: Backend;
}

/** Makes a class that answers to `binder`. Every call gives a new class. */
export type ClassMaker = (binder: Binder) => AnyClass;

type PartsMaker = (binder: Binder) => readonly EmittedPart[];

/**
 * Classes made from one compiled text share V8's type feedback and run slower, so the first few each get
 * their own. The limit keeps a program that makes a class for every request from compiling for every request.
 */
const SEPARATE_COMPILATIONS = 16;

let closureTables: TableMaker | undefined;

/** The working side of a ClassLoader. */
export class Definer {
  readonly cache = new WeakCache();
  readonly #codegen: boolean;
  readonly #onDefine: ((definition: ClassDefinition) => void) | undefined;
  #proxyClasses = 0;

  constructor(codegen: boolean, onDefine: ((definition: ClassDefinition) => void) | undefined) {
    this.#codegen = codegen;
    this.#onDefine = onDefine;
  }

  nextProxyName(): string {
    return `$Proxy${this.#proxyClasses++}`;
  }

  /**
   * Generated code is a class's own, and is fastest on tables of a shape that no other class has. Closures share
   * their code, and are fastest when they see few shapes.
   */
  tableMaker(): TableMaker {
    return this.#generates() ? createTableMaker() : (closureTables ??= createTableMaker());
  }

  defineClass(plan: ClassPlan): ClassMaker {
    const generated = this.#generates() ? compileClass(plan) : undefined;
    const backend = generated ? 'codegen' : 'closures';
    const makeParts: PartsMaker = generated?.makeParts ?? ((binder) => [linkClass(plan, binder)]);
    const onDefine = this.#onDefine;
    if (onDefine || debugLocation()) {
      const source = generated?.source ?? emitClass(plan).source;
      writeDebugFile(plan.declaredName, source);
      onDefine?.({ name: plan.declaredName, source, backend });
    }
    return classMaker(plan, backend, makeParts);
  }

  defineInvoker(method: Method, route: FreeRoute): Invoker {
    return this.cache.remember([method, route.key], () => {
      if (!this.#generates()) return route.link({ method });
      const label = `${namePart(nameOf(method.declaringClass))}$${namePart(method.name)}`;
      const name = classIdentifier(`${label}$$InvokerByCGLIB$$${hashOf(method.kind + route.key)}`);
      const { source, links } = emitInvoker(method, route, name);
      writeDebugFile(name, source);
      return (compile(source)?.(links) as Invoker | undefined) ?? route.link({ method });
    });
  }

  #generates(): boolean {
    return this.#codegen && !isCodegenForbidden();
  }
}

function classMaker(plan: ClassPlan, backend: Backend, makeParts: PartsMaker): ClassMaker {
  return (binder) => {
    const parts = makeParts(binder);
    const type = finishClass(plan, parts);
    registerClass({ type, plan, binder, backend, methodProxies: parts.flatMap((part) => part.methodProxies) });
    return type;
  };
}

function compileClass(plan: ClassPlan): { source: string; makeParts: PartsMaker } | undefined {
  const { source, links } = emitClass(plan);
  const first = compile(source);
  if (!first) return undefined;
  let compiled = first;
  let uses = 0;
  const makeParts: PartsMaker = (binder) => {
    if (uses > 0 && uses < SEPARATE_COMPILATIONS) compiled = compile(source) ?? compiled;
    uses++;
    return compiled({ ...links, binder }) as EmittedPart[];
  };
  return { source, makeParts };
}

// The fourth stage: a plan becomes a class, by the back end that the loader and the runtime allow.
import { emitClass } from '../emit/emit-class.js';
import type { Binder } from '../describe/generated-classes.js';
import type { ClassPlan, LoadedMember, Source } from '../plan/plan.js';
import type { AnyClass } from '../support/types.js';
import { prototypeOfClass } from '../support/values.js';
import { compile, isCodegenAllowed, type Compiled } from './compile.js';
import { debugLocation, writeDebugFile } from './debug-location.js';
import { finishClass } from './finish-class.js';
import { linkClass } from './link-class.js';
import type { Loader } from './loader.js';
import { registerClass, type Backend } from '../describe/generated-classes.js';

/** Makes a class that answers to `binder`. Every call gives a new class. */
export type ClassMaker = (binder: Binder) => AnyClass;

/** Gives the subclass, and then the further parts of a large one. */
type Declare = (binder: Binder, members: readonly LoadedMember[]) => readonly AnyClass[];

/**
 * Classes made from one compiled text share V8's type feedback and run slower, so the first few each get
 * their own. The limit keeps a program that makes a class for every request from compiling for every request.
 */
const SEPARATE_COMPILATIONS = 16;

export function loadClass(plan: ClassPlan, loader: Loader): ClassMaker {
  const { onDefine } = loader;
  const compiles = loader.generates && !plan.isLinked;
  const source = compiles || onDefine || debugLocation() ? emitClass(plan) : undefined;
  const compiled = compiles ? compile(source!.text) : undefined;
  // The members of a linked class still get generated code once they are hot.
  const backend = loader.generates && isCodegenAllowed() ? 'codegen' : 'closures';
  if (source) {
    writeDebugFile(source.name, source.text);
    onDefine?.({ name: source.name, source: source.text, backend });
  }
  // V8 keeps a copy of the text. Ours is dropped, and written again in the rare case that it is needed.
  return classMaker(plan, loader, backend, compiled && declarerOf(plan, compiled, source!.links));
}

function classMaker(plan: ClassPlan, loader: Loader, backend: Backend, declare: Declare | undefined): ClassMaker {
  const parent = prototypeOfClass(plan.superclass);
  return (binder) => {
    const members = plan.members.map(({ method, superName }): LoadedMember => ({
      method,
      superName,
      parent,
      binder,
      compiler: loader,
      methodProxy: undefined,
    }));
    const parts = declare ? declare(binder, members) : [linkClass(plan, binder, members)];
    const type = finishClass(plan, parts, members);
    const methodProxies = members.map(({ methodProxy }) => methodProxy).filter((proxy) => proxy !== undefined);
    registerClass({ type, superclass: plan.superclass, interfaces: plan.interfaces, binder, backend, methodProxies });
    return type;
  };
}

function declarerOf(plan: ClassPlan, first: Compiled, links: Source['links']): Declare {
  let compiled = first;
  let uses = 0;
  return (binder, members) => {
    if (uses > 0 && uses < SEPARATE_COMPILATIONS) compiled = compile(emitClass(plan).text) ?? compiled;
    uses++;
    return compiled({ ...links, binder, members }) as AnyClass[];
  };
}

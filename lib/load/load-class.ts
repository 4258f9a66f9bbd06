// The fourth stage: a plan becomes a class, by the back end that the loader and the runtime allow.
import { emitClass } from '../emit/emit-class.js';
import type { Binder, ClassPlan, LoadedMember } from '../plan/plan.js';
import type { AnyClass } from '../support/types.js';
import { prototypeOfClass } from '../support/values.js';
import { compile } from './compile.js';
import { debugLocation, writeDebugFile } from './debug-location.js';
import { finishClass } from './finish-class.js';
import { linkClass } from './link-class.js';
import type { Loader } from './loader.js';
import { registerClass } from './registry.js';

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
  const compiled = loader.generates ? compileClass(plan) : undefined;
  const backend = compiled ? 'codegen' : 'closures';
  const { onDefine } = loader;
  if (onDefine || debugLocation()) {
    const source = compiled?.text ?? emitClass(plan).text;
    writeDebugFile(plan.declaredName, source);
    onDefine?.({ name: plan.declaredName, source, backend });
  }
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
    const parts = compiled ? compiled.declare(binder, members) : [linkClass(plan, binder, members)];
    const type = finishClass(plan, parts, members);
    registerClass({ type, plan, binder, backend, members: members.filter(({ superName }) => superName !== '') });
    return type;
  };
}

function compileClass(plan: ClassPlan): { text: string; declare: Declare } | undefined {
  const { text, links } = emitClass(plan);
  const first = compile(text);
  if (!first) return undefined;
  let compiled = first;
  let uses = 0;
  const declare: Declare = (binder, members) => {
    if (uses > 0 && uses < SEPARATE_COMPILATIONS) compiled = compile(text) ?? compiled;
    uses++;
    return compiled({ ...links, binder, members }) as AnyClass[];
  };
  return { text, declare };
}

// `invokeSuper` and `invoke`: calls of one member with a list of arguments. They start on shared code.
import { callMember, contextOf, returnsPromise, type Method } from '../describe/method.js';
import { emitMemberCall, emitRead } from '../emit/emit-call.js';
import type { HotCompiler, LoadedMember } from '../plan/plan.js';
import { checkArguments } from '../support/argument-list.js';
import type { AnyFunction, MemberKey, Members } from '../support/types.js';
import { Tiered } from './tiered.js';

export type MemberCall = (receiver: unknown, args?: readonly unknown[]) => unknown;

type Member = Pick<LoadedMember, 'method' | 'compiler'>;

const apply = Reflect.apply;

const IS_BUN = 'Bun' in globalThis;

/** Runs the original. Reading it from the parent, where that will do, saves the stub's stack frame on every call. */
export function superCallOf(member: LoadedMember, stub: AnyFunction): MemberCall | Tiered {
  const { method, parent, compiler } = member;
  if (method.isAbstract) return callOf(method, stub);
  if (method.kind === 'method') return callOnParent(member, parent);
  // Without generated code the stub's `super[name]` has a computed key, which V8 leaves to its slow path.
  return method.kind === 'getter' && !compiler.generates ? readOnParent(method.name, parent) : callOf(method, stub);
}

/** Through the stub of an accessor or of an interface's member, or through a field's own function. */
function callOf({ kind }: Method, stub: AnyFunction): MemberCall {
  if (kind === 'getter') return Function.prototype.call.bind(stub) as MemberCall;
  if (kind === 'setter') return (receiver, args) => stub.call(receiver, checkArguments(args)[0]);
  return (receiver, args) => apply(stub, receiver, checkArguments(args));
}

function readOnParent(name: MemberKey, parent: object): MemberCall {
  return (receiver) => Reflect.get(parent, name, receiver) as unknown;
}

/**
 * Looks the member up on every call, as `super` does, so that a later replacement runs. An async member stays on
 * shared code, because its promises cost far more than the call.
 */
function callOnParent({ method, compiler }: Member, parent: object): MemberCall | Tiered {
  const { name } = method;
  if (returnsPromise(method)) return asyncCallOnParent(name, parent);
  if (!compiler.generates) return closureCallOnParent(method, parent);
  if (IS_BUN) return callThroughReader(method, compiler, parent);
  const code: Tiered = new Tiered(function invokeSuper(receiver, args) {
    args = checkArguments(args as readonly unknown[] | undefined);
    count(code, method, compiler, parent, (args as readonly unknown[]).length);
    return apply((parent as Members)[name] as AnyFunction, receiver, args as readonly unknown[]);
  });
  if (compiler.hotAfter === 0) count(code, method, compiler, parent, method.length);
  return code;
}

/** V8 can inline a captured function with its arguments written out, and not one that it has just looked up. */
function closureCallOnParent(method: Method, parent: object): MemberCall {
  const { name } = method;
  const original = contextOf(method).implementation;
  // Bun's engine loses by that.
  if (IS_BUN || !original)
    return (receiver, args) => apply((parent as Members)[name] as AnyFunction, receiver, checkArguments(args));
  const callOriginal = Function.prototype.call.bind(original) as (...receiverAndArgs: unknown[]) => unknown;
  // Two functions, because the longest call in one decides how much stack a recursion takes.
  if (method.length <= 2) {
    return (receiver, args) => {
      const current = (parent as Members)[name] as AnyFunction;
      if (current === original && Array.isArray(args)) {
        if (args.length === 0) return callOriginal(receiver);
        if (args.length === 1) return callOriginal(receiver, args[0]);
        if (args.length === 2) return callOriginal(receiver, args[0], args[1]);
      }
      return apply(current, receiver, checkArguments(args));
    };
  }
  return (receiver, args) => {
    const current = (parent as Members)[name] as AnyFunction;
    if (current === original && Array.isArray(args)) {
      if (args.length === 3) return callOriginal(receiver, args[0], args[1], args[2]);
      if (args.length === 4) return callOriginal(receiver, args[0], args[1], args[2], args[3]);
      if (args.length === 5) return callOriginal(receiver, args[0], args[1], args[2], args[3], args[4]);
      if (args.length === 6) return callOriginal(receiver, args[0], args[1], args[2], args[3], args[4], args[5]);
    }
    return apply(current, receiver, checkArguments(args));
  };
}

/** Apart, so that each of thousands of these closures keeps only two values. */
function asyncCallOnParent(name: MemberKey, parent: object): MemberCall {
  return (receiver, args) => apply(Reflect.get(parent, name) as AnyFunction, receiver, checkArguments(args));
}

/**
 * Bun's engine is slow where an interceptor meets another `invokeSuper` for each member. So there the call stays on
 * shared code, and the member's own only reads the original. That comes at the first call: later, it undoes the gain.
 */
function callThroughReader(method: Method, compiler: HotCompiler, parent: object): MemberCall {
  const reader = {
    read(): unknown {
      const read = (): unknown => (parent as Members)[method.name];
      reader.read = (compiler.evaluate(() => emitRead(method, parent)) as typeof read | undefined) ?? read;
      return read();
    },
  };
  return (receiver, args) => apply(reader.read() as AnyFunction, receiver, checkArguments(args));
}

/** Calls, reads or writes the member on the receiver itself. */
export function callOnTarget({ method, compiler }: Member): MemberCall {
  const code: Tiered = new Tiered((target, args) => {
    const list = args as readonly unknown[] | undefined;
    count(code, method, compiler, undefined, Array.isArray(list) ? list.length : 0);
    return callMember(method, target, list);
  });
  return compiler.generates ? callThrough(code) : (target, args) => callMember(method, target, args);
}

function count(
  code: Tiered,
  method: Method,
  compiler: HotCompiler,
  parent: object | undefined,
  argumentCount: number,
): void {
  if (code.turnsHot(argumentCount, compiler))
    code.heat(compiler.evaluate(() => emitMemberCall(method, parent, code.argumentCounts)));
}

/** Small enough for V8 to inline wherever it is called. */
function callThrough(code: Tiered): MemberCall {
  return (receiver, args) => code.run(receiver, args);
}

// `invokeSuper` and `invoke`: calls of one member with a list of arguments. They start on shared code.
import { callMember, returnsPromise, type Method } from '../describe/method.js';
import { emitMemberCall, emitRead } from '../emit/emit-call.js';
import type { HotCompiler, LoadedMember } from '../plan/plan.js';
import { checkArguments } from '../support/argument-list.js';
import type { AnyFunction, MemberKey, Members } from '../support/types.js';
import { Tiered } from './tiered.js';

export type MemberCall = (receiver: unknown, args?: readonly unknown[]) => unknown;

type Member = Pick<LoadedMember, 'method' | 'compiler'>;

const apply = Reflect.apply;

const IS_BUN = 'Bun' in globalThis;

/** Through the stub of an accessor or of an interface's member, or through a field's own function. */
export function callOf({ kind }: Method, stub: AnyFunction): MemberCall {
  if (kind === 'getter') return (receiver) => stub.call(receiver);
  if (kind === 'setter') return (receiver, args) => stub.call(receiver, checkArguments(args)[0]);
  return (receiver, args) => apply(stub, receiver, checkArguments(args));
}

/**
 * Looks the member up on every call, as `super` does, so that a later replacement runs. An async member stays on
 * shared code, because its promises cost far more than the call.
 */
export function callOnParent({ method, compiler }: Member, parent: object): MemberCall | Tiered {
  const { name } = method;
  if (returnsPromise(method)) return asyncCallOnParent(name, parent);
  if (!compiler.generates)
    return (receiver, args) => apply((parent as Members)[name] as AnyFunction, receiver, checkArguments(args));
  if (IS_BUN) return callThroughReader(method, compiler, parent);
  const code: Tiered = new Tiered(function invokeSuper(receiver, args) {
    args = checkArguments(args as readonly unknown[] | undefined);
    count(code, method, compiler, parent, (args as readonly unknown[]).length);
    return apply((parent as Members)[name] as AnyFunction, receiver, args as readonly unknown[]);
  });
  if (compiler.hotAfter === 0) count(code, method, compiler, parent, method.length);
  return code;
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

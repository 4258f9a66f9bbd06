// `invokeSuper`: a call of one member's original with a list of arguments. It starts on shared code.
import { argumentsFor, contextOf, type Method } from '../describe/method.js';
import { PARENT, emitRead, emitSuperCall } from '../emit/emit-super-call.js';
import { gainsFromOwnCode } from '../plan/hot-policy.js';
import type { HotCompiler, LoadedMember } from '../plan/plan.js';
import { checkArguments, noArguments } from '../support/argument-list.js';
import type { AnyFunction, MemberKey, Members } from '../support/types.js';
import type { MemberCall } from './target-calls.js';
import { TieredFunction } from './tiered.js';

const apply = Reflect.apply;

/** Its engine is fastest on other shapes of code than V8 is. */
const IS_BUN = 'Bun' in globalThis;

const CODE = Symbol('CGLIB$code');

/** A forwarder would cost a stack frame on every call, which makes a recursion a sixth shallower. */
const CURRENT_CODE: PropertyDescriptor = {
  get(this: { [CODE]: TieredFunction }): AnyFunction {
    return this[CODE].run;
  },
  enumerable: true,
};

/**
 * Gives `proxy` its `invokeSuper`. A method is looked up on every call, as `super` does, so that a later replacement runs.
 * That saves the stub's stack frame too.
 */
export function addSuperCall(proxy: { invokeSuper: unknown }, member: LoadedMember, stub: AnyFunction): void {
  const fixed = fixedCallOf(member, stub);
  if (fixed) proxy.invokeSuper = fixed;
  else {
    const { method, parent, compiler } = member;
    const code = tieredCall(proxy, method, parent, compiler);
    Object.defineProperties(proxy, { invokeSuper: CURRENT_CODE, [CODE]: { value: code }, [PARENT]: { value: parent } });
  }
}

/** The call of a member that stays on shared code, or `undefined` for one that gets code of its own once it is hot. */
function fixedCallOf({ method, parent, compiler }: LoadedMember, stub: AnyFunction): MemberCall | undefined {
  // Without generated code the stub's `super[name]` has a computed key, which V8 leaves to its slow path.
  if (method.kind === 'getter' && !method.isAbstract && !compiler.generates) return readOnParent(method.name, parent);
  if (method.kind !== 'method' || method.isAbstract) return callOf(method, stub);
  if (!gainsFromOwnCode(method)) return asyncCallOnParent(method, method.name, parent);
  if (!compiler.generates) return closureCallOnParent(method, parent);
  return IS_BUN ? callThroughReader(method, compiler, parent) : undefined;
}

/** Through the stub of an accessor or of an interface's member, or through a field's own function. */
function callOf(method: Method, stub: AnyFunction): MemberCall {
  const { kind } = method;
  if (kind === 'getter') return Function.prototype.call.bind(stub) as MemberCall;
  if (kind === 'setter') return (receiver, args) => stub.call(receiver, argumentsFor(method, args)[0]);
  return (receiver, args) =>
    apply(stub, receiver, args === undefined ? noArguments(method, stub) : checkArguments(args));
}

function readOnParent(name: MemberKey, parent: object): MemberCall {
  return (receiver) => Reflect.get(parent, name, receiver) as unknown;
}

function tieredCall(proxy: object, method: Method, parent: object, compiler: HotCompiler): TieredFunction {
  const code = new TieredFunction(function invokeSuper(receiver, args) {
    args = argumentsFor(method, args as readonly unknown[] | undefined);
    if (code.turnsHot((args as readonly unknown[]).length, compiler))
      heat(code, method, parent, compiler, this === proxy ? proxy : undefined);
    return apply((parent as Members)[method.name] as AnyFunction, receiver, args as readonly unknown[]);
  });
  if (compiler.hotAfter === 0 && code.turnsHot(method.length, compiler)) heat(code, method, parent, compiler, proxy);
  return code;
}

/** `proxy` is left out where the interceptor has taken `invokeSuper` off it. */
function heat(
  code: TieredFunction,
  method: Method,
  parent: object,
  compiler: HotCompiler,
  proxy: object | undefined,
): void {
  // An optional parameter may first be given later, and one call without a branch makes V8 build every call's list.
  code.expect(method.length);
  code.heat(compiler.evaluate(() => emitSuperCall(method, parent, code.argumentCounts, proxy)));
}

/**
 * V8 can inline a captured function with its arguments written out, and not one that it has just looked up. The
 * benchmark "hot-call" shows the gain, for the Enhancer on closures.
 */
function closureCallOnParent(method: Method, parent: object): MemberCall {
  const { name } = method;
  const original = contextOf(method).implementation;
  // Bun's engine loses by that.
  if (IS_BUN || !original)
    return (receiver, args) => apply((parent as Members)[name] as AnyFunction, receiver, argumentsFor(method, args));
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
      args = argumentsFor(method, args);
      return apply(current, receiver, args);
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
    return apply(current, receiver, argumentsFor(method, args));
  };
}

/** Apart, so that each of thousands of these closures keeps only three values. */
function asyncCallOnParent(method: Method, name: MemberKey, parent: object): MemberCall {
  return (receiver, args) => apply(Reflect.get(parent, name) as AnyFunction, receiver, argumentsFor(method, args));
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
  return (receiver, args) => apply(reader.read() as AnyFunction, receiver, argumentsFor(method, args));
}

import { gainsFromOwnCode } from '../plan/hot-policy.js';
import type { HotCompiler, LoadedMember } from '../plan/plan.js';
import type { AsyncInvoker } from '../calls/async-invoke.js';
import { addSuperCall } from '../calls/super-calls.js';
import { callOnTarget, type MemberCall } from '../calls/target-calls.js';
import { generatedLayersOf } from '../describe/generated-classes.js';
import { checkClass, wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import { checkKind, type MemberKind, type Method } from '../describe/method.js';
import type { AnyClass, AnyFunction } from '../support/types.js';
import { isMemberKey } from '../support/values.js';

/** An interceptor's way to the original member. */
export class MethodProxy {
  /** The member that this proxy stands for. */
  declare readonly method: Method;
  /** The name of the generated stub that makes the `super` call, such as `CGLIB$find$0`. */
  declare readonly superName: string;
  /** Runs the original on `obj`, with `args` as its arguments. */
  declare readonly invokeSuper: (obj: unknown, args: readonly unknown[]) => unknown;
  /** Calls the same member on another object. On the enhanced object itself it would be intercepted again. */
  declare readonly invoke: (target: unknown, args: readonly unknown[]) => unknown;

  private constructor() {}

  /** Looks a member up in a generated class's table, which holds the members that go to an interceptor. */
  static find(type: AnyClass, name: string | symbol, kind?: MemberKind): MethodProxy | undefined {
    checkClass(type, 'The first argument of MethodProxy.find()');
    if (!isMemberKey(name)) throw wrongValue('The second argument of MethodProxy.find()', 'a string or a symbol', name);
    if (kind !== undefined) checkKind(kind, 'The third argument of MethodProxy.find()');
    const layers = generatedLayersOf(type);
    if (layers.length === 0) {
      throw new CglibError(
        'NOT_ENHANCED',
        `${classLabel(type)} has no MethodProxy table. Pass a result of createClass(), or an enhanced instance's constructor.`,
      );
    }
    return layers
      .flatMap((layer) => layer.methodProxies as MethodProxy[])
      .find(({ method }) => method.name === name && (kind === undefined || method.kind === kind));
  }
}

/** `invokeSuper` and `invoke` are closures, so that they also work when they are taken off the proxy. */
export function createMethodProxy(member: LoadedMember, stub: AnyFunction): MethodProxy {
  const { method, superName } = member;
  const proxy = Object.create(MethodProxy.prototype) as { -readonly [Key in keyof MethodProxy]: MethodProxy[Key] };
  proxy.method = method;
  proxy.superName = superName;
  addSuperCall(proxy, member, stub);
  proxy.invoke = gainsFromOwnCode(method) ? lazyCallOnTarget(method, member.compiler) : method.invoke.bind(method);
  return (member.methodProxy = Object.freeze(proxy));
}

/** The same proxy for an `async` interceptor. */
export function watchedMethodProxy(proxy: MethodProxy, invoker: AsyncInvoker): MethodProxy {
  return Object.freeze(
    Object.assign(Object.create(MethodProxy.prototype) as MethodProxy, {
      method: proxy.method,
      superName: proxy.superName,
      invokeSuper: invoker.watch((obj: unknown, args: readonly unknown[]) => proxy.invokeSuper(obj, args)),
      invoke: invoker.watch(proxy.invoke),
    }),
  );
}

/** Most interceptors never use `invoke`, so its code is made at the first call. */
function lazyCallOnTarget(method: Method, compiler: HotCompiler): MemberCall {
  let call: MemberCall | undefined;
  return (target, args) => (call ??= callOnTarget({ method, compiler }))(target, args);
}

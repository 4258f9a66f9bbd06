// Routes that choose their members by exact name.
import { describeClass } from '../describe/describe.js';
import { interfaceMethods, interfacesOn } from '../describe/interfaces.js';
import type { Method } from '../describe/method.js';
import { CglibError } from '../support/error.js';
import { classLabel, memberLabel } from '../support/labels.js';
import type { AnyClass, MemberKey } from '../support/types.js';
import { isMemberKey, prototypeOfClass } from '../support/values.js';
import type { Dispatcher } from './callbacks/dispatcher.js';
import type { FixedValue } from './callbacks/fixed-value.js';
import type { InvocationHandler } from './callbacks/invocation-handler.js';
import type { LazyLoader } from './callbacks/lazy-loader.js';
import type { NoOp } from './callbacks/no-op.js';
import { checkMatcher, checkNames, type Matcher } from '../describe/matchers.js';
import type { GeneralResult, MemberArguments, MemberResult, OnceNamed } from '../support/member-types.js';
import type { MethodProxy } from './method-proxy.js';

/** A {@link MethodProxy} whose member is known. */
export interface TypedMethodProxy<Args, Result> extends Pick<MethodProxy, 'method' | 'superName'> {
  /** Runs the original on `obj`. */
  readonly invokeSuper: TypedCall<Args, Result>;
  /** Calls the same member on another object. */
  readonly invoke: TypedCall<Args, Result>;
}

type TypedCall<Args, Result> = (
  obj: unknown,
  ...args: [Args] extends [[]] ? [args?: Readonly<Args>] : [args: Readonly<Args>]
) => Result;

type Interceptor<Instance, Args, Result, Proxy = TypedMethodProxy<Args, Result>> =
  | ((obj: Instance, method: Method, args: Args, proxy: Proxy) => Result)
  | { readonly intercept: (obj: Instance, method: Method, args: Args, proxy: Proxy) => Result };

type OtherCallback<Instance> = Dispatcher<Instance> | InvocationHandler<Instance> | FixedValue | LazyLoader | NoOp;

/** A callback for the named members. An interceptor's arguments, `invokeSuper` and result are typed from them. */
export type MemberCallback<Instance, Name> =
  | OtherCallback<Instance>
  | OnceNamed<Name, Interceptor<Instance, MemberArguments<Instance, Name>, MemberResult<Instance, Name>>>;

/** Any callback but an interceptor that is known to return the wrong type. */
export type GeneralCallback<Instance, Returned> =
  Interceptor<Instance, unknown[], GeneralResult<Returned>, MethodProxy> | OtherCallback<Instance>;

interface MemberSources {
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly fields: readonly MemberKey[];
  readonly routes: readonly { readonly matcher: Matcher }[];
}

const namesByMatcher = new WeakMap<Matcher, readonly MemberKey[]>();

/** The matcher for the first argument of `route()`. */
export function routeMatcher(members: unknown, className: string): Matcher {
  if (!isMemberKey(members) && !Array.isArray(members)) {
    checkMatcher(members, `The matcher of a route of ${className}`);
    return members as Matcher;
  }
  const names = checkNames(members, `a route of ${className}`);
  const matcher: Matcher = (method) => names.includes(method.name);
  namesByMatcher.set(matcher, names);
  return matcher;
}

/** Refuses settings under which a route's name is no member's, because its callback would never run. */
export function checkRouteNames({ superclass, interfaces, fields, routes }: MemberSources): void {
  const names = routes.flatMap(({ matcher }) => namesByMatcher.get(matcher) ?? []);
  if (names.length === 0) return;
  const { methods } = describeClass(superclass);
  const added = interfaceMethods([...interfacesOn(prototypeOfClass(superclass)), ...interfaces], methods);
  const known = new Set([...methods, ...added].map(({ name }) => name).concat(fields));
  const name = names.find((each) => !known.has(each));
  if (name === undefined) return;
  throw new CglibError(
    'INVALID_ARGUMENT',
    `A route names ${memberLabel({ declaringClass: superclass, name })}, which the enhancer of ` +
      `${classLabel(superclass)} cannot intercept. Correct the name, call setFields() or setInterfaces() before ` +
      "route(), or use a matcher such as named('find*').",
  );
}

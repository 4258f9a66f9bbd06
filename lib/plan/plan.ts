// The second stage's result: which member goes where. Both back ends build a class from a plan.
import type { Expression, Identifier } from 'estree';
import type { Method } from '../describe/method.js';
import type { AnyClass, AnyFunction } from '../support/types.js';

/**
 * The live values that an instance's calls go to, in named slots. A table never changes, except that it can
 * go stale, which sends its instances to `Binder.find`. Flags are absent rather than false, because
 * the compiler proves an absence from the table's shape and drops the test.
 */
export interface CallbackTable {
  stale?: true;
  readonly [slot: string]: unknown;
}

/** What a generated class asks at run time. */
export interface Binder {
  /** The hidden property under which an instance holds its table. */
  readonly key: symbol;
  /** Whether `new` must go through `construct`. */
  readonly constructs: boolean;
  construct(newTarget: AnyClass, args: unknown[]): object;
  /** The table of a receiver that holds no current one. */
  find(self: unknown): CallbackTable | undefined;
  /** What runs in place of the route when there is no table. */
  fallback(self: unknown, method: Method, stub: AnyFunction): AnyFunction;
}

export type Invoker = (self: unknown, callbacks: CallbackTable, args: unknown[]) => unknown;

/** Where a route's code goes. Its expression can use `self`, `callbacks` and `args`. */
export interface EmitSite {
  readonly method: Method;
  readonly self: Expression;
  /** The constant that holds `method`. */
  readonly methodConstant: Identifier;
  /** Declares a constant of this member's own. */
  declare(suffix: string, value: Expression): Identifier;
  /** Hands the generated code one of the library's values, under a fixed name. */
  import(name: string, value: unknown): Identifier;
}

/** A site inside a class, where the member has a `CGLIB$` stub. */
export interface ClassEmitSite extends EmitSite {
  readonly superName: string;
  /** Declares the stub as a function of `(self, ...args)`. */
  declareSuperCall(): Identifier;
  /** Puts a constant into the class's `MethodProxy` table. */
  publish(constant: Identifier): void;
}

/** The same two for the closure back end. */
export interface LinkSite {
  readonly method: Method;
}

export interface ClassLinkSite extends LinkSite {
  readonly superName: string;
  readonly callSuper: (self: unknown, args?: readonly unknown[]) => unknown;
  publish(value: unknown): void;
}

/** What an overridden member does. It reads callbacks from the table and holds none, because plans are cached. */
export interface Route<Emit = ClassEmitSite, Link = ClassLinkSite> {
  /** Equal keys mean equal code. */
  readonly key: string;
  readonly emit: (site: Emit) => Expression;
  readonly link: (site: Link) => Invoker;
}

/** A route that needs no stub, and so also works outside a class. */
export type FreeRoute = Route<EmitSite, LinkSite>;

export interface PlannedMember {
  readonly method: Method;
  /** Absent on the half of a getter and setter pair that is overridden only to keep it working. */
  readonly route: Route | undefined;
  readonly superName: string;
}

export interface ClassPlan {
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly members: readonly PlannedMember[];
  /** A safe identifier, which the source and stack frames show. */
  readonly declaredName: string;
  /** The class's `name` property. */
  readonly name: string;
}

// The second stage's result: which member goes where. Both back ends build a class from a plan.
import type { Expression, Identifier, Statement } from 'estree';
import type { Binder } from '../describe/generated-classes.js';
import type { Method } from '../describe/method.js';
import type { AnyClass, AnyFunction } from '../support/types.js';

/**
 * The live values that an instance's calls go to, in named slots. A table never changes, except that it can
 * go stale, which sends its instances to `CallbackBinder.callbacksOf`. `stale` is absent rather than false, because
 * V8 proves an absence from the table's shape and drops the test.
 */
export interface CallbackTable {
  stale?: true;
  readonly [slot: string]: unknown;
}

/** The binder of a class whose members go to callbacks. */
export interface CallbackBinder extends Binder {
  /** The hidden property under which an instance holds its table. */
  readonly key: symbol;
  /** The class's table, for as long as no instance has had one of its own. Calls then need not look at their receiver. */
  readonly soleTable?: CallbackTable | undefined;
  /** The table of any receiver. One without callbacks gets interceptors that run the original, and no others. */
  callbacksOf(self: unknown): CallbackTable;
}

/** Generated text, and the live values that it reads from its one parameter. */
export interface Source {
  readonly name: string;
  readonly text: string;
  readonly links: Readonly<Record<string, unknown>>;
}

/** How a member of a loaded class gets code of its own. */
export interface HotCompiler {
  /** `false` on the closure back end. */
  readonly generates: boolean;
  /** The calls that a member takes on shared code first. With 0 it has its own from the start. */
  readonly hotAfter: number;
  /** What the source returns, or `undefined` on the closure back end. */
  evaluate(emit: () => Source): unknown;
}

/** One member of one loaded class. */
export interface LoadedMember<Owner extends Binder = Binder> {
  readonly method: Method;
  readonly superName: string;
  /** The prototype that `super` looks in. */
  readonly parent: object;
  readonly binder: Owner;
  readonly compiler: HotCompiler;
  /** This member's entry in the class's `MethodProxy` table. */
  methodProxy: unknown;
}

/** Makes one of a member's constants. `stub` runs the original. */
export type MemberFactory<Result, Owner extends Binder = never> = (
  member: LoadedMember<Owner>,
  stub: AnyFunction,
) => Result;

/** What a route can use to write an override. `this` and `args` are in scope there. */
export interface MemberEmitter {
  /** Declares a variable for that slot of the receiver's table. */
  readSlot(slot: Identifier): Statement;
  /** Runs the original if the slot is empty. */
  superUnless(slot: Identifier): Statement;
  /** Declares the constant that holds the member's `Method`. */
  declareMethod(): Identifier;
  /** Declares another, which the source makes by calling `factory` under that `name`. */
  declare(suffix: string, name: string, factory: MemberFactory<unknown>): Identifier;
  /** Ends the override with this result. */
  answer(result: Expression): Statement;
}

/** What an overridden member does. It holds no callback or advice, because plans are cached. */
export interface Route {
  /** Equal keys mean equal code. */
  readonly key: string;
  /** The override's body, for a member that goes to a callback. Without it, both back ends use `link`. */
  readonly emit?: (emitter: MemberEmitter) => Statement[];
  /** The member's lines of the table alone, for a route whose async members share `link`'s code on both back ends. */
  readonly emitTable?: ((emitter: MemberEmitter) => void) | undefined;
  /** The override, as a closure. Unless it is marked as a replacement, the loader makes it pass for the original. */
  readonly link: MemberFactory<AnyFunction>;
}

export interface PlannedMember {
  readonly method: Method;
  /** Absent on the half of a getter and setter pair that is overridden only to keep it working. */
  readonly route: Route | undefined;
  /** The name of the stub. Only a route with `emit` has one. */
  readonly superName: string;
  /** Whether the loader adds the override, as a closure, even where the class comes from generated source. */
  readonly isShared: boolean;
}

export interface ClassPlan {
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly members: readonly PlannedMember[];
  /** Whether the class is built without compiling its source, because that would have no member in it. */
  readonly isLinked: boolean;
  /** A safe identifier, which the source and stack frames show. */
  readonly declaredName: string;
  /** The class's `name` property. */
  readonly name: string;
}

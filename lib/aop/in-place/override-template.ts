// The objects of a class share all that is known about an inherited method. Only the function is each object's own,
// because a shared one could not tell whose advice applies when it is called detached, or on another object.
import { PARAMETERS, emitForwarderMaker } from '../../calls/emit-forwarder.js';
import type { Code } from '../../calls/forwarder.js';
import { PROMISIFIED, appearanceOf, inheritFrom, passFor, type Appearance } from '../../calls/pass-for.js';
import { blankStandIn, hasState } from '../../calls/stand-in.js';
import { contextOf, type Method } from '../../describe/method.js';
import { markShortLivedReplacement, type Replacement } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';

type Maker = (code: Code) => AnyFunction;

/** What it takes to override a plain method, with no further look at it. */
export class OverrideTemplate {
  readonly appearance: Appearance;
  readonly isWritable: boolean;
  readonly #method: Method;
  #uses = 0;
  #hotMaker: Maker | undefined;

  private constructor(method: Method, appearance: Appearance) {
    this.appearance = appearance;
    this.isWritable = findDescriptor(contextOf(method).owner, method.name)?.writable === true;
    this.#method = method;
  }

  /** `undefined` for a member that needs a closer look each time. */
  static of(method: Method): OverrideTemplate | undefined {
    const { implementation } = contextOf(method);
    const appearance = method.kind === 'method' ? appearanceOf(implementation!) : undefined;
    return appearance && !hasState(appearance) ? new OverrideTemplate(method, appearance) : undefined;
  }

  /** `util.promisify` would go past the advice to a custom function that the method has gained since. */
  get isCurrent(): boolean {
    return (this.appearance.original as unknown as Members)[PROMISIFIED] === undefined;
  }

  /** A function that passes for the method, and whose calls go to `code`. */
  createOverride(code: Code & Replacement, compiler: HotCompiler): AnyFunction {
    const { appearance } = this;
    if (this.#uses++ === compiler.hotAfter && canWriteOut(appearance)) {
      this.#hotMaker = compileMaker(this.#method, appearance, code.isTiered, compiler);
    }
    const override = this.#hotMaker
      ? inheritFrom(this.#hotMaker(code), appearance.original)
      : passFor(blankStandIn(appearance, code), appearance);
    markShortLivedReplacement(override, code);
    return override;
  }
}

function canWriteOut({ hasPrototype, length, otherKeys }: Appearance): boolean {
  return !hasPrototype && otherKeys.length === 0 && length !== undefined && length in PARAMETERS;
}

function compileMaker(
  method: Method,
  { name = '', length = 0 }: Appearance,
  isTiered: boolean,
  compiler: HotCompiler,
): Maker | undefined {
  return compiler.evaluate(() => emitForwarderMaker(method, name, length, isTiered)) as Maker | undefined;
}

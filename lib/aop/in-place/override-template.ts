// The objects of a class share all that is known about an inherited method. Only the function is each object's own,
// because a shared one could not tell whose advice applies when it is called detached, or on another object.
import { PARAMETERS, emitForwarderMaker } from '../../calls/emit-forwarder.js';
import type { Code } from '../../calls/forwarder.js';
import { PROMISIFIED, appearanceOf, copyMetadata, passFor, type Appearance } from '../../calls/pass-for.js';
import { blankStandIn, hasState } from '../../calls/stand-in.js';
import { contextOf, type Method } from '../../describe/method.js';
import { markReplacement, type Replacement } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';

type Maker = (code: Code) => AnyFunction;

/** `null` for a member that needs a closer look each time. */
const templates = new WeakMap<Method, OverrideTemplate | null>();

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

  /** Only a Method that objects share has one. find-properties.ts checks that its class is unchanged. */
  static of(method: Method, object: object): OverrideTemplate | undefined {
    const { owner, implementation } = contextOf(method);
    if (owner === object || method.kind !== 'method' || !implementation) return undefined;
    // `util.promisify` would go past the advice to a custom function that the method has gained since.
    if ((implementation as unknown as Members)[PROMISIFIED] !== undefined) return undefined;
    let template = templates.get(method);
    if (template === undefined) {
      const appearance = appearanceOf(implementation);
      templates.set(method, (template = hasState(appearance) ? null : new OverrideTemplate(method, appearance)));
    }
    return template ?? undefined;
  }

  /** A function that passes for the method, and whose calls go to `code`. */
  createOverride(code: Code & Replacement, compiler: HotCompiler): AnyFunction {
    const { appearance } = this;
    if (this.#uses++ === compiler.hotAfter && canWriteOut(appearance)) {
      this.#hotMaker = compileMaker(this.#method, appearance, code.isTiered, compiler);
    }
    const override = this.#hotMaker?.(code) ?? passFor(blankStandIn(appearance, code), appearance);
    if (this.#hotMaker)
      copyMetadata(Object.setPrototypeOf(override, appearance.original) as AnyFunction, appearance.original);
    markReplacement(override, code, true);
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

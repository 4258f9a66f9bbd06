// One piece of generated source in the making, with the live values that it imports.
import { generate } from 'astring';
import type { Identifier, Program } from 'estree';
import type { Source } from '../plan/plan.js';
import { declare, id, member, type Body } from './syntax.js';

/** The name of the one parameter of the function whose body is the source. */
export const LINKS = 'CGLIB$links';

export class Unit {
  readonly #links: Record<string, unknown> = {};

  import(name: string, value: unknown): Identifier {
    this.#links[name] = value;
    return id(`CGLIB$${name}`);
  }

  /** `sections` are printed already, so that a huge class never exists as one tree. */
  finish(name: string, sections: readonly string[]): Source {
    // V8 treats a captured `const` as a constant, but not a parameter or a property.
    const imports = Object.keys(this.#links).map((key) => declare('const', id(`CGLIB$${key}`), member(id(LINKS), key)));
    const all = ['"use strict";\n', print(imports), ...sections, `//# sourceURL=cglib-ts/${name}.js\n`];
    return { name, text: all.filter((section) => section !== '').join('\n'), links: this.#links };
  }
}

export function print(body: Body): string {
  const program: Program = { type: 'Program', sourceType: 'script', body };
  return generate(program, { comments: true });
}

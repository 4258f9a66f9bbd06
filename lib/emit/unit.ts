// One piece of generated source in the making: the values that it imports, and each member's constants.
import { generate } from 'astring';
import type { Expression, Identifier, Program } from 'estree';
import type { Method } from '../describe/method.js';
import type { EmitSite } from '../plan/plan.js';
import { declare, id, literal, member, type Body } from './syntax.js';

/** The name of the one parameter of the function whose body is the source. */
export const LINKS = 'CGLIB$links';

export interface Emitted {
  readonly source: string;
  /** The live values that the source reads from its parameter. */
  readonly links: Readonly<Record<string, unknown>>;
}

export class Unit {
  readonly #links: Record<string, unknown> = {};
  readonly #methods: Method[] = [];

  import(name: string, value: unknown): Identifier {
    this.#links[name] = value;
    return id(`CGLIB$${name}`);
  }

  /** Declarations go to `constants`, each once however often it is asked for. */
  openSite(method: Method, prefix: string, self: Expression, constants: Body): EmitSite {
    const declared = new Set<string>();
    const declareOnce = (suffix: string, value: Expression): Identifier => {
      const name = id(`${prefix}$${suffix}`);
      if (!declared.has(suffix)) constants.push(declare('const', name, value));
      declared.add(suffix);
      return name;
    };
    const position = literal(this.#methods.push(method) - 1);
    return {
      method,
      self,
      methodConstant: declareOnce('Method', member(this.import('methods', this.#methods), position)),
      declare: declareOnce,
      import: (name, value) => this.import(name, value),
    };
  }

  /** `sections` are printed already, so that a huge class never exists as one tree. */
  finish(name: string, sections: readonly string[]): Emitted {
    // V8 treats a captured `const` as a constant, but not a parameter or a property.
    const imports = Object.keys(this.#links).map((key) => declare('const', id(`CGLIB$${key}`), member(id(LINKS), key)));
    const source = ['"use strict";\n', print(imports), ...sections, `//# sourceURL=cglib-ts/${name}.js\n`].join('\n');
    return { source, links: this.#links };
  }
}

export function print(body: Body): string {
  const program: Program = { type: 'Program', sourceType: 'script', body };
  // Left to itself astring concatenates, and V8 keeps every piece: many times the size of the text.
  const pieces: string[] = [];
  generate(program, { output: { write: (piece: string) => pieces.push(piece) } as never });
  return pieces.join('');
}

// or         = and { "||" and }
// and        = unary { "&&" unary }
// unary      = "!" unary | "(" or ")" | designator
// designator = "execution(" class "." name "(..))" | ("get(" | "set(") class "." name ")"
//            | ("within(" | "target(") class ")" | "function(" name ")" | "@annotation(" name ")"
// class      = name [ "+" ]
import { CglibError } from '../../support/error.js';
import type { MemberKind, Method } from '../../describe/method.js';
import { exceedsBytes } from '../../support/text-size.js';
import {
  annotationPointcut,
  executionPointcut,
  functionPointcut,
  kindPointcut,
  withinPointcut,
  type ClassPattern,
} from './designators.js';
import { allOf, anyOf, isOrdinary, negationOf, type Pointcut } from './pointcut.js';
import { targetPointcut } from './target.js';

const MAX_BYTES = 64 * 1024;
const MAX_DEPTH = 256;
const DESIGNATORS = ['execution', 'within', 'target', 'get', 'set', 'function', '@annotation'];
const NAME = /[\p{ID_Continue}$#*]+/uy;
const SPACE = /\s*/y;

export function parsePointcut(expression: string): Pointcut {
  if (exceedsBytes(expression, MAX_BYTES)) {
    throw new CglibError(
      'INVALID_POINTCUT',
      'A pointcut expression can be 64 KiB long. Use a matcher function instead.',
    );
  }
  return new PointcutParser(expression).parse();
}

class PointcutParser {
  readonly #text: string;
  readonly #accessorKinds = new Set<MemberKind>();
  /** Otherwise `!execution(...)` would take in every accessor, constructor and function. */
  readonly #isNegatable = (method: Method): boolean => isOrdinary(method) || this.#accessorKinds.has(method.kind);
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  parse(): Pointcut {
    const pointcut = this.#or(0);
    this.#skipSpace();
    if (this.#position < this.#text.length) this.#fail('"&&", "||" or the end');
    return pointcut;
  }

  #or(depth: number): Pointcut {
    const terms = [this.#and(depth)];
    while (this.#accept('||')) terms.push(this.#and(depth));
    return terms.length === 1 ? terms[0] : anyOf(terms);
  }

  #and(depth: number): Pointcut {
    const terms = [this.#unary(depth)];
    while (this.#accept('&&')) terms.push(this.#unary(depth));
    return terms.length === 1 ? terms[0] : allOf(terms);
  }

  #unary(depth: number): Pointcut {
    if (depth > MAX_DEPTH) this.#fail(`at most ${MAX_DEPTH} levels of brackets and "!"`);
    if (this.#accept('!')) return negationOf(this.#unary(depth + 1), this.#isNegatable);
    const pointcut = this.#accept('(') ? this.#or(depth + 1) : this.#designator();
    this.#expect(')');
    return pointcut;
  }

  /** Reads up to the closing bracket. */
  #designator(): Pointcut {
    const designator = DESIGNATORS.find((word) => this.#accept(word));
    if (!designator) this.#fail(`${DESIGNATORS.join(', ')}, "!" or "("`);
    this.#expect('(');
    if (designator === '@annotation') return annotationPointcut(this.#name('an annotation name'));
    if (designator === 'function') return functionPointcut(this.#name('a function name'));
    const type: ClassPattern = { glob: this.#name('a class name'), withSubclasses: this.#accept('+') };
    if (designator === 'within') return withinPointcut(type);
    if (designator === 'target') return targetPointcut(type.glob);
    if (!this.#accept('.')) this.#fail('"." after the class name (there is no return type)');
    const name = this.#name('a member name');
    if (designator === 'execution') {
      for (const token of ['(', '..', ')']) this.#expect(token);
      return executionPointcut(type, name);
    }
    const kind = designator === 'get' ? 'getter' : 'setter';
    this.#accessorKinds.add(kind);
    return kindPointcut(kind, type, name);
  }

  #name(expected: string): string {
    this.#skipSpace();
    return this.#read(NAME) || this.#fail(expected);
  }

  #accept(token: string): boolean {
    this.#skipSpace();
    const isNext = this.#text.startsWith(token, this.#position);
    if (isNext) this.#position += token.length;
    return isNext;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) this.#fail(`"${token}"`);
  }

  #skipSpace(): void {
    this.#read(SPACE);
  }

  #read(pattern: RegExp): string {
    pattern.lastIndex = this.#position;
    const text = pattern.exec(this.#text)?.[0] ?? '';
    this.#position += text.length;
    return text;
  }

  #fail(expected: string): never {
    const shown = JSON.stringify(this.#text.length > 200 ? `${this.#text.slice(0, 200)}…` : this.#text);
    const rest = this.#text.slice(this.#position, this.#position + 12);
    throw new CglibError(
      'INVALID_POINTCUT',
      `The pointcut ${shown} is malformed at column ${this.#position + 1}: expected ${expected}, ` +
        `but found ${rest ? JSON.stringify(rest) : 'the end'}.`,
    );
  }
}

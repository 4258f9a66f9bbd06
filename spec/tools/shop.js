// The program that every set-up of docs/setup.md weaves.
import * as assert from 'uvu/assert';

const CART = `import { Price } from 'pricing';
interface Item { cents: number }
export class Cart {
  constructor(private readonly items: Item[]) {}
  #sum(): number { return this.items.reduce((sum, { cents }) => sum + cents, 0); }
  total(): string { return new Price().format(this.#sum()); }
  fail(): never { return null!['missing']; }
}`;

/** Spaces take the place of the types, so the positions are the same. */
const PLAIN_CART = CART.replace(/interface.*|: (number|string|never)(?= \{)|!/g, (type) =>
  ' '.repeat(type.length),
).replace('private readonly items: Item[]) {}', 'items) { this.items = items; }');

const main = (path) => `import { Cart } from '${path}';
console.log(new Cart([{ cents: 250 }]).total());
try { new Cart([]).fail(); } catch (error) { console.log(Object(error).stack.split('\\n')[1]); }`;

const PRICE = `class Price { #round(cents) { return cents / 100; } format(cents) { return '$' + this.#round(cents); } }`;

/** `type` is that of the project, and `dependencyType` that of the package `pricing`. */
export function shop({
  type = 'commonjs',
  dependencyType = 'commonjs',
  language = 'ts',
  suffix = '',
  first = '',
} = {}) {
  const compilerOptions = { target: 'es2022', module: type === 'module' ? 'preserve' : 'commonjs', sourceMap: true };
  return {
    'package.json': JSON.stringify({ private: true, type }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, strict: true, esModuleInterop: true } }),
    [`src/cart.${language}`]: language === 'ts' ? CART : PLAIN_CART,
    [`src/main.${language}`]: first + main(`./cart${suffix}`),
    'node_modules/pricing/package.json': JSON.stringify({ name: 'pricing', type: dependencyType, main: 'index.js' }),
    'node_modules/pricing/index.js':
      dependencyType === 'module' ? `export ${PRICE}` : `${PRICE} exports.Price = Price;`,
    'node_modules/pricing/index.d.ts': 'export class Price { format(cents: number): string }',
  };
}

/** What the advice of the manual prints, and then the program. */
export const ADVISED = '#sum\n#round\n$2.5\n';

/** Tools differ in which part of the failing expression they point to. Unmapped, it would be none of them. */
export function assertMapsBack(output) {
  const [, column] = /cart\.[jt]s:7:(\d+)/.exec(output) ?? assert.unreachable(`No frame at cart:7 in\n${output}`);
  assert.ok(column >= 19 && column <= 32, output);
}

export function assertRuns({ stdout }) {
  assert.is(stdout.slice(0, ADVISED.length), ADVISED);
  assertMapsBack(stdout);
}

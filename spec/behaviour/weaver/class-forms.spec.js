import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { importSource, traced } from '../../support/weaving.js';
import { describePrograms } from '../../support/woven-programs.js';

const BODY = '{ static early = this.name; #p() { return 1 } f = () => this.#p(); m() { return this.f() } }';

const NAMINGS = [
  ['const Made = class BODY', 'Made'],
  ['const Made = (class BODY)', 'Made'],
  ['const Made = class Own BODY', 'Own'],
  ['const Made = class extends Object BODY', 'Made'],
  ['let Made; Made = class BODY', 'Made'],
  ['let Made; Made ??= class BODY', 'Made'],
  ['let Made; Made ||= class BODY', 'Made'],
  ['let Made = 1; Made &&= class BODY', 'Made'],
  ['let Made; (Made) = class BODY', ''],
  ['const { Made = class BODY } = {}', 'Made'],
  ['const [Made = class BODY] = []', 'Made'],
  ['const Made = ((Given = class BODY) => Given)()', 'Given'],
  ['const Made = { Key: class BODY }.Key', 'Key'],
  ['const Made = { "a b": class BODY }["a b"]', 'a b'],
  ['const Made = { delete: class BODY }.delete', 'delete'],
  ['const Made = { 0x10: class BODY }[16]', '16'],
  ['const Made = { ["Key"]: class BODY }.Key', 'Key'],
  ['const Made = Object.getPrototypeOf({ __proto__: class BODY })', ''],
  ['const Made = class { static Inner = class BODY }.Inner', 'Inner'],
  ['const Made = class { static #Inner = class BODY; static it = this.#Inner }.it', '#Inner'],
  ['const holder = {}; holder.Key = class BODY; const Made = holder.Key', ''],
  ['const Made = (0, class BODY)', ''],
  ['const Made = [class BODY][0]', ''],
  ['const { prototype: { constructor: Made } } = class BODY', ''],
  ['let Made; ({ [Made = [class BODY][0]]: 1 })', ''],
  ['const Made = Object.getPrototypeOf(class extends class BODY {})', ''],
];

describePrograms(
  'the name of a woven class',
  NAMINGS.map(([form, name]) => [
    form,
    `${form.replace('BODY', BODY)}; const result = [Made.name, Made.early, new Made().m()];`,
    [name, name, 1],
    [`${name}.m`, `${name}.f`, `${name}.#p`],
  ]),
);

describePrograms('where a woven class is made', [
  [
    'by a factory: each class keeps its own members',
    `const make = (x) => class { #p() { return x } static #s() { return x } f = () => this.#p() + this.constructor.#s() };
     const [A, B] = [make(1), make(2)];
     const result = [new A().f(), new B().f()];`,
    [2, 4],
    ['.f', '.#p', '.#s', '.f', '.#p', '.#s'],
  ],
  ...[
    'for (const x of [1, 2]) STEP',
    'for (const x in { 1: 0, 2: 0 }) STEP',
    'for (let x = 1; x < 3; x++) STEP',
    'let n = 0; while (n < 2) { const x = ++n; STEP }',
    'let n = 0; do { const x = ++n; STEP } while (n < 2)',
  ].map((loop) => [
    loop,
    `const made = []; ${loop.replace('STEP', 'made.push(class A { #p() { return +x } out = this.#p() })')};
     const result = made.map((A) => new A().out);`,
    [1, 2],
    ['A.#p', 'A.#p'],
  ]),
  [
    'by a field, once for each instance',
    `let count = 0; class A { Inner = class { static n = ++count; static #p() { return this.n } static out = () => this.#p() } }
     const result = [new A(), new A()].map(({ Inner }) => Inner.out());`,
    [1, 2],
    ['Inner.out', 'Inner.#p', 'Inner.out', 'Inner.#p'],
  ],
  [
    'by an arrow field whose whole body it is',
    'class A{f=()=>class{g=()=>1}} const result = new (new A().f())().g();',
    1,
    ['A.f', '.g'],
  ],
  [
    'under a variable that is later reassigned',
    `let A = class { #p() { return A } out = this.#p() }; const First = A; A = 1;
     class B { #p() { return 2 } out = this.#p() } const Second = B; B = null;
     const result = [new First().out, First.name, new Second().out];`,
    [1, 'A', 2],
    ['A.#p', 'B.#p'],
  ],
  [
    'in a function and under a computed key, which names it: only its public methods take advice',
    `const { Key } = ((key) => ({ [key]: class { #p() { return 1 } m() { return this.#p() } } }))('Key');
     const result = [Key.name, new Key().m()];`,
    ['Key', 1],
    ['Key.m'],
  ],
  [
    'with a static member called name',
    `const A = [class { static name = 'given'; #p() {} }][0], B = [class { static name() {} #p() {} }][0];
     const result = [A.name, typeof B.name];`,
    ['given', 'function'],
    [],
  ],
]);

describe('a woven default export', (test) => {
  for (const [head, name] of [
    ['class', 'default'],
    ['class Own', 'Own'],
  ]) {
    test(head, async () => {
      const { code } = weave(`export default ${head} ${BODY}\n[1].length`);
      const { seen } = await traced(async () => new (await importSource(code)).default().m());
      assert.equal(seen, [`${name}.m`, `${name}.f`, `${name}.#p`]);
    });
  }
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { annotatedWith, createAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { DECORATOR_COMPILERS } from '../../support/decorator-compilers.js';
import { ROOT, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';
import { runScript, runWoven, withAdvisors } from '../../support/weaving.js';

const SUBCLASSED = `
  const Subclassed = (type) => class extends type {};
  function Wrapped(subject, _name, descriptor) {
    const wrap = (original) => function () { return original.call(this); };
    return descriptor ? { ...descriptor, value: wrap(descriptor.value) } : wrap(subject);
  }
  @Subclassed class Orders {
    @Tx() save() { return 'save'; }
    @Tx() @Wrapped above() { return 'above'; }
    @Wrapped @Tx() below() { return 'below'; }
    @Tx() get size() { return 'size'; }
    @Tx() static create() { return 'create'; }
    plain() { return 'plain'; }
  }
  out.Orders = Orders;`;
const ADVISED = 'tx(save) tx(above) tx(size) plain';

const callAll = (orders) => [orders.save(), orders.above(), orders.size, orders.plain()].join(' ');

for (const [title, compile] of DECORATOR_COMPILERS) {
  describe(title, (test) => {
    const Tx = createAnnotation('Tx');
    const advisors = [{ pointcut: annotatedWith(Tx), advice: tagging('tx') }];
    const load = (run, out = {}) => (run(compile(SUBCLASSED), { Tx, out }), out.Orders);

    test('mark the methods of an aspect', () => {
      const code = compile(readFileSync(join(ROOT, 'fixtures/aop/aspect.ts'), 'utf8'));
      assert.is(runNode(['--input-type=module', '-e', code]).stdout, '[saved] heir\n[saved] note note\n');
    });

    for (const [way, apply] of Object.entries(WAYS)) {
      test(`are seen under a class decorator that returns a subclass, through ${way}`, () => {
        const orders = apply(load(runScript), advisors);
        assert.is(callAll(orders), ADVISED);
        // Once the marked function is replaced, nothing leads from the base class to the subclass's metadata.
        if (!way.includes('base class')) assert.is(orders.below(), 'tx(below)');
      });
    }

    test('and in woven code, whether the advisors come first or last', async () => {
      const check = (Orders) => assert.equal([callAll(new Orders()), Orders.create()], [ADVISED, 'tx(create)']);
      const Orders = load(runWoven);
      await withAdvisors(advisors, () => check(load(runWoven)));
      await withAdvisors(advisors, () => check(Orders));
      await withAdvisors(advisors, () => assert.is(new (load(runWoven))().below(), 'tx(below)'));
    });
  });
}

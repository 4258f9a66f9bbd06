import { createAnnotation } from 'cglib-ts/aop';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { runScript, withAdvisors } from '../../support/weaving.js';

const SOURCE = `
  function load() {}
  function main() {}
  class Base { constructor() {} save() {} }
  class Orders extends Base { constructor() { super(); } }
  Service()(Orders);
  return () => [load(), main(), new Orders().save()];`;

describe('expressions over woven functions and constructors', (test) => {
  const { code } = weave(SOURCE, { filename: 'script.cjs', reach: ['functions', 'constructors'] });

  for (const [pointcut, expected] of [
    [undefined, 'load main Base.save'],
    ['function(*)', 'load main'],
    ['function(*) && !function(main)', 'load'],
    ['!function(main)', 'Base.save'],
    ['function(main) || !within(Orders)', 'main Base.save'],
    ['function(*) && (within(*) || target(*))', ''],
    ['execution(Orders.constructor(..))', 'Orders.constructor'],
    ['execution(Base+.constructor(..))', 'Orders.constructor Base.constructor'],
    ['execution(*.constructor(..)) && !within(Orders)', 'Base.constructor'],
    ['execution(*.constructor(..)) && target(Orders)', 'Orders.constructor'],
    ['execution(*.constructor(..)) && @annotation(Service)', 'Orders.constructor'],
    ['!execution(Orders.constructor(..))', 'Base.save'],
    ['execution(*.*(..)) || execution(*.construct*(..)) || within(*) || target(*) || @annotation(*)', 'Base.save'],
  ]) {
    test(String(pointcut), async () => {
      const run = runScript(code, { Service: createAnnotation('Service') });
      const seen = [];
      await withAdvisors([{ pointcut, advice: { before: (method) => void seen.push(String(method)) } }], run);
      assert.is(seen.join(' '), expected);
    });
  }
});

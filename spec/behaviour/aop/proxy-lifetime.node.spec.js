// What a proxy keeps alive, and what it lets go.
import * as assert from 'uvu/assert';
import { ROOT, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

/** `program` sets `answer`, and may call `collect()`. */
function answerOf(program) {
  const source = `
    import { ProxyFactory } from 'cglib-ts/aop';
    import { setImmediate } from 'node:timers/promises';
    class Rows {
      *list() {}
    }
    async function collect() {
      for (let round = 0; round < 5; round++) await setImmediate(gc());
    }
    let answer;
    ${program}
    console.log(JSON.stringify(answer));`;
  return JSON.parse(runNode(['--expose-gc', '--input-type=module', '-e', source], { cwd: ROOT }).stdout);
}

describe('the lifetime of what a proxy uses', (test) => {
  test('a pooled target comes back once when its generator is dropped, and also when that has ended', () => {
    const released = answerOf(`
      let releases = 0;
      const source = { targetClass: Rows, getTarget: () => new Rows(), releaseTarget: () => releases++ };
      const rows = new ProxyFactory().setTargetSource(source).getProxy();
      (() => void [rows.list(), ...rows.list()])();
      answer = [releases];
      await collect();
      answer.push(releases);`);
    assert.equal(released, [1, 2]);
  });

  test('the class of a proxy keeps neither its advice nor its target alive', () => {
    const alive = answerOf(`
      const shared = { before() {} };
      const references = (() => {
        const [advice, target] = [{ before() {} }, new Rows()];
        const proxy = new ProxyFactory(target).addAdvice(shared).addAdvice(advice).getProxy();
        proxy.list();
        return [advice, target, Object.getPrototypeOf(proxy), shared].map((each) => new WeakRef(each));
      })();
      await collect();
      answer = references.map((each) => each.deref() !== undefined);
      shared.before();`);
    assert.equal(alive, [false, false, false, true]);
  });
});

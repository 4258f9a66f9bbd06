import { mock } from 'node:test';
import sinon from 'sinon';
import { getTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { PROXIES, without } from '../../support/ways.js';

const defineGreeter = () =>
  class Greeter {
    arrow = () => 'real';
    method() {
      return 'real';
    }
  };

onEveryWay('test tools', EVERY_WAY, (test) => {
  const TOOLS = {
    'sinon.stub': (object, name) => {
      const stub = sinon.stub(object, name).returns('stub');
      return () => stub.restore();
    },
    'sinon.replace': (object, name, sandbox = sinon.createSandbox()) => {
      sandbox.replace(object, name, () => 'stub');
      return () => sandbox.restore();
    },
    'mock.method': (object, name) => {
      mock.method(object, name, () => 'stub');
      return () => mock.reset();
    },
    assignment: (object, name, original = object[name]) => {
      object[name] = () => 'stub';
      return () => (object[name] = original);
    },
  };

  // Two have no target, when the proxy is made, to say what a field holds. The third reaches no field.
  const ways = without(EVERY_WAY, 'a lazy target', 'a pooled target', 'instrument on the class');
  for (const name of ['arrow', 'method']) {
    test(
      `a stub of ${name}() answers until it is restored, and then advice runs once`,
      (create) =>
        forEach(TOOLS, (stub) => {
          const advice = watcher();
          const greeter = create(defineGreeter, advice);
          for (let round = 0; round < 2; round++) {
            const restore = stub(greeter, name);
            assert.is(greeter[name](), 'stub');
            restore();
            advice.seen.length = 0;
            assert.equal([greeter[name](), advice.seen], ['real', [name]]);
          }
        }),
      name === 'arrow' ? ways : EVERY_WAY,
    );
  }

  test(
    'a spy calls through, and advice runs once',
    (create) => {
      const advice = watcher();
      const greeter = create(defineGreeter, advice);
      const spy = sinon.spy(greeter, 'arrow');
      assert.equal([greeter.arrow(), spy.callCount, advice.seen], ['real', 1, ['arrow']]);
    },
    ways,
  );

  test(
    'the field of a lazy target is stubbed on the target',
    (create) => {
      const advice = watcher();
      const greeter = create(defineGreeter, advice);
      sinon.stub(getTarget(greeter), 'arrow').returns('stub');
      assert.equal([greeter.arrow(), advice.seen], ['stub', ['arrow']]);
    },
    { lazy: PROXIES['a lazy target'] },
  );
});

import { advisorFor, unmatchedAdvisors } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { onBothBackends } from '../../support/suites.js';
import { runWoven, traced, tracer, withAdvisors } from '../../support/weaving.js';

const SOURCE = `
  class Base {
    static create() { return new this(); }
    onChange = () => {};
    save() { this.#check(); }
    #check() {}
  }
  class Orders extends Base { total() {} }
  class Users extends Base {}
  return { Base, Orders, Users };`;

function use(type) {
  const object = type.create();
  object.save();
  object.onChange();
}

onBothBackends("pointcuts on the target's class, in woven code", (test) => {
  test('target() takes inherited methods, private ones and fields, but no statics and no siblings', async () => {
    const { Base, Orders, Users } = runWoven(SOURCE);
    class Unwoven extends Orders {}
    for (const type of [Orders, Unwoven]) {
      assert.equal((await traced(() => use(type), 'target(Orders)')).seen, [
        'Base.save',
        'Base.#check',
        'Base.onChange',
      ]);
    }
    assert.equal((await traced(() => [Base, Users].forEach(use), 'target(Orders)')).seen, []);
  });

  test('advisorFor takes what it names, on that class alone', async () => {
    const { Base, Orders, Users } = runWoven(SOURCE);
    const { seen, advisor } = tracer();
    await withAdvisors([advisorFor(Orders, ['create', '#check', 'onChange'], advisor.advice)], () => {
      [Base, Users].forEach(use);
      assert.equal(seen, []);
      use(Orders);
    });
    assert.equal(seen, ['Base.create', 'Base.#check', 'Base.onChange']);
  });

  test('an advisor has matched once a class that fits has loaded, or a call has passed', async () => {
    const advisors = ['Orders', 'Users', 'Ordrs'].map(
      (name) => tracer(`target(${name}) && execution(Base.save(..))`).advisor,
    );
    await withAdvisors(advisors, () => {
      const { Users } = runWoven(SOURCE);
      assert.not(unmatchedAdvisors(advisors).includes(advisors[0]));
      use(Users);
      assert.equal(unmatchedAdvisors(advisors), [advisors[2]]);
    });
  });
});

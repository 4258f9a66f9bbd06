import { createAnnotation, getAnnotation } from 'cglib-ts/aop';
import { unmatchedAdvisors } from 'cglib-ts/weaver';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { onBothBackends } from '../../support/suites.js';
import { runWoven, traced, withAdvisors } from '../../support/weaving.js';

const SOURCE = `
  class Orders {
    static early = new Orders().warmUp();
    @Logged({ level: 1 }) save() { return 1; }
    plain() { return 2; }
    @Logged() static create() { return new Orders(); }
    @Logged() @exclaim shout() { return 'hey'; }
    afterMethods = () => 3;
    @Logged() onClick = () => 4;
    @Logged() static onLoad = () => 5;
    warmUp() { return [this.save(), this.onClick()]; }
  }
  class Special extends Orders { save() { return 6; } }
  @Logged() class Whole { any() { return this.#hidden(); } #hidden() { return 7; } }
  exports.run = () => {
    const orders = Orders.create();
    return [orders.save(), orders.plain(), orders.shout(), orders.afterMethods(), orders.onClick(), Orders.onLoad(),
      new Special().save(), new Whole().any()];
  };`;
const RESULT = [1, 2, 'hey!', 3, 4, 5, 6, 7];
const LOGGED = [
  'Orders.create',
  'Orders.save',
  'Orders.shout',
  'Orders.onClick',
  'Orders.onLoad',
  'Special.save',
  'Whole.any',
  'Whole.#hidden',
];

const exclaiming = (original) =>
  function () {
    return `${original.call(this)}!`;
  };

const DECORATORS = {
  standard: { options: {}, exclaim: exclaiming },
  legacy: {
    options: { experimentalDecorators: true },
    exclaim: (_prototype, _name, descriptor) => ({ ...descriptor, value: exclaiming(descriptor.value) }),
  },
};

for (const [style, { options, exclaim }] of Object.entries(DECORATORS)) {
  const { outputText } = ts.transpileModule(SOURCE, { compilerOptions: { target: 'es2022', ...options } });

  onBothBackends(`${style} decorators in woven code`, (test) => {
    const Logged = createAnnotation('Logged');
    const load = (annotation = Logged) =>
      runWoven(`${outputText}\nreturn exports.run;`, { exports: {}, Logged: annotation, exclaim });

    test('are seen by advisors that come later', async () => {
      assert.equal(await traced(load(), '@annotation(Logged)'), { result: RESULT, seen: LOGGED });
    });

    test('are seen by advisors that came first, even if the class used the member while it was being defined', async () => {
      const seen = [];
      const before = ({ declaringClass, name }) => seen.push(`${declaringClass.name}.${name}`);
      await withAdvisors([{ pointcut: '@annotation(Logged)', advice: { before } }], () => {
        const run = load();
        seen.length = 0;
        assert.equal([run(), run()], [RESULT, RESULT]);
      });
      assert.equal(seen, [...LOGGED, ...LOGGED]);
    });

    test('do not hide a field that has none', async () => {
      assert.equal((await traced(load(), 'execution(*.afterMethods(..))')).seen, ['Orders.afterMethods']);
    });

    test('give their value to the advice', async () => {
      const values = [];
      const before = (method) => values.push(getAnnotation(method, Logged));
      await withAdvisors([{ pointcut: 'execution(*.save(..))', advice: { before } }], load());
      assert.equal(values, [{ level: 1 }, { level: 1 }]);
    });

    for (const member of ['create', 'onLoad']) {
      test(`count as matched before ${member} is called`, async () => {
        const name = `Unused${style}${member}`;
        const advisor = { pointcut: `@annotation(${name}) && execution(*.${member}(..))`, advice: { before() {} } };
        await withAdvisors([advisor], () => {
          load(createAnnotation(name));
          assert.equal(unmatchedAdvisors(), []);
        });
      });
    }
  });
}

import { Transactional, TransactionalAdvisor } from 'cglib-ts/advice';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { compile, decorate, injectable, moduleOf } from '../../support/nest.js';
import { fakeDatabase } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

/** A service in a module that imports nothing. */
function feature(...marks) {
  class Orders {
    constructor(tx) {
      this.tx = tx;
    }
    async place(item, log) {
      this.tx.current().write(item);
      this.tx.afterCommit(() => log.push('committed'));
      log.push('placed');
    }
  }
  injectable(decorate(Orders, 'place', ...marks), [TransactionalAdvisor]);
  return { Orders, Feature: moduleOf({ providers: [Orders], exports: [Orders] }) };
}

async function injectedWith(...lists) {
  const { Orders, Feature } = feature();
  const app = await compile({ imports: [Feature, ...lists.map((advisors) => AopModule.forRoot({ advisors }))] });
  return app.get(Orders).tx;
}

describe('a service that injects TransactionalAdvisor', (test) => {
  test("works in the running transaction, also where the module's own factory injects that service", async () => {
    const { Orders, Feature } = feature(Transactional());
    const [{ tx, rows }, advice, log] = [fakeDatabase(), watcher(), []];
    const useFactory = () => ({ advisors: [tx, { advice }] });
    const app = await compile({
      imports: [AopModule.forRootAsync({ imports: [Feature], inject: [Orders], useFactory })],
    });
    await app.get(Orders).place('tea', log);
    assert.equal([rows, log, advice.seen], [['tea'], ['placed', 'committed'], ['place']]);
  });

  test('gets every function of the advisor', async () => {
    const { tx } = fakeDatabase();
    const functionsOf = (object) => Object.keys(object).filter((name) => typeof object[name] === 'function');
    const injected = await injectedWith([tx]);
    assert.instance(injected, TransactionalAdvisor);
    assert.equal([...functionsOf(injected), 'pointcut'].sort(), functionsOf(tx).sort());
  });

  test('gets the only advisor, or the one with no database, from any import', async () => {
    const [main, archive] = [fakeDatabase(), fakeDatabase({ database: 'archive' })];
    assert.is((await injectedWith([], [archive.tx])).current(), archive.connection);
    assert.is((await injectedWith([archive.tx], [{ ...main.tx }])).current(), main.connection);
  });

  test('is told if there is none, or no way to choose', async () => {
    const named = ['a', 'b'].map((database) => fakeDatabase({ database }).tx);
    throwsCode((await injectedWith([])).current, 'NOT_ADVISED', 'has none');
    throwsCode((await injectedWith(named)).current, 'NOT_ADVISED', 'has several');
  });
});

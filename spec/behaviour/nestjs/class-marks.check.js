// A class's @Secured on what Nest provides.
import { Scope, SetMetadata } from '@nestjs/common';
import { Cacheable, Secured, cached, secured, unsafeTestAdvisors } from 'cglib-ts/advice';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { compile, decorate } from '../../support/nest.js';
import { describe } from '../../support/suites.js';

function defineUsers(hooks) {
  class Base {
    remove() {
      return 'removed';
    }
    handle() {
      return 'handled';
    }
    onModuleDestroy() {
      hooks.push('destroy');
    }
  }
  class Users extends Base {
    field = () => 'field';
    get size() {
      return 'size';
    }
    onModuleInit() {
      hooks.push('init');
    }
  }
  decorate(Base, 'remove', Cacheable(), Secured('admin'));
  decorate(Base, 'handle', SetMetadata('queue', 'q'));
  Secured('user')(Users);
  return Users;
}

function outcomesOf(users) {
  return [() => users.remove(), () => users.handle(), () => users.field(), () => users.size].map((use) => {
    try {
      return use();
    } catch (error) {
      return error.code;
    }
  });
}

const ALL = ['removed', 'handled', 'field', 'size'];

describe("AopModule and a class's @Secured", (test) => {
  for (const [kind, scope, expectedHooks] of [
    ['singleton', Scope.DEFAULT, ['init', 'destroy']],
    ['request-scoped provider', Scope.REQUEST, []],
  ]) {
    test(`covers every member of a ${kind} but its lifecycle hooks`, async () => {
      let roles = [];
      const hooks = [];
      const advisors = [cached(), secured((role) => roles.includes(role))];
      const providers = [{ provide: 'users', useClass: defineUsers(hooks), scope }];
      const app = await (await compile({ imports: [AopModule.forRoot({ advisors })], providers })).init();
      const users = await app.resolve('users');
      const outcomesFor = (...held) => ((roles = held), outcomesOf(users));
      assert.equal(outcomesFor('user', 'admin'), ALL);
      assert.equal(outcomesFor('user'), ALL.with(0, 'ACCESS_DENIED'));
      assert.equal(outcomesFor('admin'), Array(4).fill('ACCESS_DENIED'));
      roles = [];
      await app.close();
      assert.equal(hooks, expectedHooks);
    });
  }

  test('is served by the advisors for unit tests', async () => {
    const Users = defineUsers([]);
    const app = await compile({ imports: [AopModule.forRoot({ advisors: unsafeTestAdvisors })], providers: [Users] });
    assert.equal(outcomesOf(app.get(Users)), ALL);
  });
});

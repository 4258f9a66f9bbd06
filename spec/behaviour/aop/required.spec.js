import { Enhancer, and, named, not, or } from 'cglib-ts';
import { ProxyFactory, advise, annotatedWith, createAnnotation, getAnnotation, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';

const PASS = { before() {} };

function guardedUsers(...annotations) {
  class Users {
    remove(id) {
      return `removed ${id}`;
    }
    async removeLater(id) {
      return `removed ${id}`;
    }
    *list() {}
  }
  for (const annotation of annotations) {
    for (const name of ['remove', 'removeLater', 'list']) annotation()(Users.prototype, name);
  }
  return Users;
}

onBothBackends('required annotations', (test) => {
  const Admin = createAnnotation('Admin', { required: true });
  const Audited = createAnnotation('Audited', { required: true });
  const onAdmin = (advice = PASS, more) => ({ pointcut: annotatedWith(Admin), advice, ...more });

  test('without an advisor a call fails before the body, and an async method rejects', async () => {
    const users = new (guardedUsers(Admin))();
    throwsCode(() => users.remove(1), 'NOT_ADVISED', 'Users.remove is marked @Admin, but no advisor for @Admin ran');
    throwsCode(() => users.list(), 'NOT_ADVISED', 'Users.list');
    await rejectsCode(users.removeLater(1), 'NOT_ADVISED', 'Users.removeLater');
  });

  test('the error for a copy of a guarded method says how a call can pass its advisor by', () => {
    const Users = guardedUsers(Admin);
    Users.prototype.drop = Users.prototype.remove;
    const users = new (advise(Users, [onAdmin()]))();
    throwsCode(() => users.drop(1), 'NOT_ADVISED', 'In place of a copy, write a method that calls the marked one');
  });

  test('only a pointcut that names the annotation exactly, outside any negation, counts', () =>
    forEach(WAYS, (way) => {
      const call = (pointcut) => way(guardedUsers(Admin), [{ pointcut, advice: PASS }]).remove(1);
      const isAdmin = annotatedWith(Admin);
      for (const pointcut of [isAdmin, '@annotation(Admin)', or(named('x'), isAdmin), and(named('rem*'), isAdmin)])
        assert.is(call(pointcut), 'removed 1');
      const others = [undefined, '@annotation(Adm*)', '!!@annotation(Admin)', not(not(isAdmin)), (it) => isAdmin(it)];
      for (const pointcut of [...others, and(named('other'), isAdmin)]) throwsCode(() => call(pointcut), 'NOT_ADVISED');
    }));

  test('an interceptor is no advisor, and may stand between the advisor and the body', async () => {
    const waiting = async (obj, method, args, proxy) => proxy.invokeSuper(obj, args);
    const Enhanced = new Enhancer(guardedUsers(Admin), waiting).createClass();
    await rejectsCode(new Enhanced().removeLater(1), 'NOT_ADVISED');
    assert.is(await new (advise(Enhanced, [onAdmin()]))().removeLater(1), 'removed 1');
  });

  test('around advice may wait, proceed twice or observe', () =>
    forEach(WAYS, async (way) => {
      const twice = async (call) => (await null, `${await call.proceed()}, ${await call.proceed([2])}`);
      assert.is(await way(guardedUsers(Admin), [onAdmin({ invoke: twice })]).removeLater(1), 'removed 1, removed 2');
      const observing = onAdmin({ invoke: (call) => call.observe(() => {}) });
      assert.is(way(guardedUsers(Admin), [observing]).remove(1), 'removed 1');
    }));

  test('advice cannot reach the body on the side', () =>
    forEach(WAYS, (way) => {
      const Users = guardedUsers(Admin);
      const { remove } = Users.prototype;
      const users = way(Users, [onAdmin({ invoke: ({ target }) => remove.call(target) })]);
      throwsCode(() => users.remove(), 'NOT_ADVISED');
    }));

  test('each annotation needs its advisor, and layers add up, also across an await', () =>
    forEach(WAYS, async (way) => {
      const audit = {
        pointcut: annotatedWith(Audited),
        advice: { invoke: async (call) => (await null, call.proceed()) },
      };
      await rejectsCode(way(guardedUsers(Admin, Audited), [audit]).removeLater(1), 'NOT_ADVISED', '@Admin');
      const layered = new ProxyFactory(way(guardedUsers(Admin, Audited), [audit])).addAdvisor(onAdmin()).getProxy();
      assert.is(await layered.removeLater(1), 'removed 1');
    }));

  test("the body runs where the user's when says no, and not where a target() does", () => {
    const lenient = advise(guardedUsers(Admin), [onAdmin({ before: assert.unreachable }, { when: () => false })]);
    assert.is(new lenient().remove(1), 'removed 1');
    const Users = guardedUsers(Admin);
    class Clerks extends Users {}
    instrument(Users, [{ pointcut: '@annotation(Admin) && target(Clerks)', advice: PASS }]);
    assert.is(new Clerks().remove(1), 'removed 1');
    throwsCode(() => new Users().remove(1), 'NOT_ADVISED');
  });

  test('a function as required says which advisors count for a value', () => {
    const Database = createAnnotation('Database', { required: (advisor, value) => advisor.name === value });
    const Users = guardedUsers();
    Database('main')(Users.prototype, 'remove');
    const call = (name) => new (advise(Users, [{ name, pointcut: annotatedWith(Database), advice: PASS }]))().remove(1);
    assert.is(call('main'), 'removed 1');
    throwsCode(() => call('reports'), 'NOT_ADVISED');
  });

  test('only the marked body is guarded', () => {
    class Clerks extends guardedUsers(Admin) {
      remove(asParent) {
        return asParent ? super.remove(1) : 'refused';
      }
    }
    assert.is(new Clerks().remove(false), 'refused');
    throwsCode(() => new Clerks().remove(true), 'NOT_ADVISED', 'Users.remove');
    assert.is(new (advise(Clerks, [onAdmin()]))().remove(true), 'removed 1');
  });

  test('an override may call super from a callback that another guarded method runs', () => {
    class Work {
      run(action) {
        return action();
      }
    }
    Admin()(Work);
    const work = new (advise(Work, [onAdmin()]))();
    class Clerks extends guardedUsers(Admin) {
      remove(id) {
        return work.run(() => (id ? super.remove(id) : this.remove(1)));
      }
    }
    Admin()(Clerks);
    const clerks = new ProxyFactory(new Clerks()).addAdvisor(onAdmin()).getProxy();
    assert.is(clerks.remove(1), 'removed 1');
    throwsCode(() => clerks.remove(0), 'NOT_ADVISED', 'Clerks.remove');
  });

  test('a static method can be marked', () => {
    class Users {
      static purge() {
        return 'purged';
      }
    }
    Admin()(Users, 'purge');
    throwsCode(() => Users.purge(), 'NOT_ADVISED', 'Users.purge');
    instrument(Users, [onAdmin()]);
    assert.is(Users.purge(), 'purged');
  });

  test('the method keeps its name, length, properties and traits', () => {
    const Users = guardedUsers();
    Users.prototype.removeLater.route = '/users';
    Admin({ level: 2 })(Users.prototype, 'removeLater');
    const { name, length, route } = Users.prototype.removeLater;
    assert.equal([name, length, route], ['removeLater', 1, '/users']);
    const invoke = ({ method }) => [method.isAsync, getAnnotation(method, Admin)];
    return new (advise(Users, [onAdmin({ invoke })]))()
      .removeLater()
      .then((seen) => assert.equal(seen, [true, { level: 2 }]));
  });

  test('fields, accessors, parameters and frozen classes are refused, and nothing stays marked', () => {
    class Users {
      get size() {
        return 0;
      }
      remove() {}
    }
    const { prototype } = Users;
    throwsCode(() => Admin()(prototype, 'field'), 'INVALID_ARGUMENT', 'not the field field');
    throwsCode(() => Admin()(prototype, 'size'), 'INVALID_ARGUMENT', 'not the getter size');
    throwsCode(() => Admin()(prototype, 'remove', 0), 'INVALID_ARGUMENT', 'not the parameter of remove');
    throwsCode(() => Admin()(undefined, { kind: 'field', name: 'x' }), 'INVALID_ARGUMENT', 'not the field x');
    Object.freeze(prototype);
    throwsCode(() => Admin()(Users), 'CANNOT_REPLACE', 'size');
    const users = new (advise(Users, [onAdmin({ before: assert.unreachable })]))();
    assert.equal([users.size, users.remove()], [0, undefined]);
  });

  test('wrong options are refused, and check sees each value and member', () => {
    throwsCode(() => createAnnotation('A', { require: true }), 'INVALID_ARGUMENT', '"require"');
    throwsCode(() => createAnnotation('A', { required: 'yes' }), 'INVALID_ARGUMENT', 'required');
    throwsCode(() => createAnnotation('A', { check: true }), 'INVALID_ARGUMENT', 'check');
    const seen = [];
    const Checked = createAnnotation('Checked', { check: (...both) => void seen.push(both) });
    const Users = guardedUsers();
    Checked(1)(Users);
    Checked(2)(Users.prototype, 'removeLater');
    assert.equal(seen, [
      [1, undefined],
      [2, { name: 'removeLater', kind: 'method', isAsync: true, isGenerator: false }],
    ]);
  });
});

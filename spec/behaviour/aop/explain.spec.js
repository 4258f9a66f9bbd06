import { Enhancer } from 'cglib-ts';
import { ProxyFactory, advise, advisorFor, explain, instrument, unmatchedAdvisors } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN } from '../../support/ways.js';

const define = () =>
  class Users {
    static create() {}
    notify = () => {};
    get size() {
      return 0;
    }
    find() {}
    remove() {}
  };

const advisor = (name, pointcut, ran = []) => ({ name, pointcut, advice: { before: () => void ran.push(name) } });
const memberOf = ({ members }, name) => members.find(({ method }) => method.name === name);
const namesOn = (subject, name) => memberOf(explain(subject), name).advisors.map((it) => it.name);
const reasonFor = (subject, name, listed) => memberOf(explain(subject, [listed]), name).skipped[0].reason;

onBothBackends('explain', (test) => {
  test('by every way, it lists the advisors that a call then runs', () =>
    forEach(UNWOVEN, (way, wayName) => {
      const ran = [];
      const advisors = [
        advisor('log', undefined, ran),
        { ...advisor('auth', 'execution(*.remove(..))', ran), order: -1 },
      ];
      const users = way(define, advisors);
      // A target that has not been fetched shows no fields.
      for (const name of /lazy|pooled/.test(wayName) ? ['find', 'remove'] : ['find', 'remove', 'notify']) {
        const listed = namesOn(users, name);
        ran.length = 0;
        users[name]();
        assert.equal(listed, ran);
      }
      const { advisors: onRemove } = memberOf(explain(users), 'remove');
      assert.ok(onRemove.length === 2 && onRemove[0] === advisors[1] && onRemove[1] === advisors[0]);
      assert.equal(namesOn(users, 'size'), []);
    }));

  test('it goes through all layers, outermost first, and follows removal', () => {
    const ran = [];
    const Users = define();
    const removeInner = instrument(Users, [advisor('class', undefined, ran)]);
    const Enhanced = new Enhancer(Users, (obj, _, args, proxy) => proxy.invokeSuper(obj, args)).createClass();
    const target = new (advise(Enhanced, [advisor('subclass', undefined, ran)]))();
    instrument(target, [advisor('object', undefined, ran)]);
    const proxy = new ProxyFactory(target).addAdvisor(advisor('proxy', undefined, ran)).getProxy();
    proxy.find();
    assert.equal(ran, ['proxy', 'object', 'subclass', 'class']);
    assert.equal(namesOn(proxy, 'find'), ran);
    removeInner();
    assert.equal(namesOn(proxy, 'find'), ['proxy', 'object', 'subclass']);
  });

  test('an advisor that a class and its object share is listed once, and a target() only where it holds', () => {
    const Users = define();
    class Clerks extends Users {}
    const [shared, forClerks] = [advisor('shared'), advisor('clerks', 'target(Clerks)')];
    const users = new Users();
    instrument(Users, [shared, forClerks]);
    instrument(users, [shared]);
    assert.equal([namesOn(users, 'find'), namesOn(Clerks, 'find')], [['shared'], ['shared', 'clerks']]);
  });

  test('a method that was bound before its class was instrumented has no advice', () => {
    class Users extends define() {
      find = this.find.bind(this);
    }
    const early = new Users();
    instrument(Users, [advisor('log')]);
    assert.equal([namesOn(early, 'find'), namesOn(new Users(), 'find')], [[], ['log']]);
  });

  test('it prints a table of every member', () => {
    const Users = define();
    instrument(Users, [advisor('log', 'execution(*.remove(..))'), advisor(undefined, 'execution(*.re*(..))')]);
    assert.equal(String(explain(Users)).split('\n'), [
      'static Users.create  (no advice)',
      'get Users.size       (no advice)',
      'Users.find           (no advice)',
      'Users.remove         log > execution(*.re*(..))',
    ]);
    assert.match(
      String(explain(Users, [advisor('auth')])),
      /^Users\.find +\(no advice\)\n +not auth: The advisor was never/m,
    );
  });

  test('it says why an advisor is skipped, and asking is no match', () => {
    const Users = define();
    const unapplied = advisor('unapplied');
    assert.match(reasonFor(Users, 'find', unapplied), 'never applied here');
    assert.equal(unmatchedAdvisors([unapplied]), [unapplied]);
    assert.is(reasonFor(Users, 'find', advisor('other', 'execution(*.remove(..))')), 'The pointcut does not match.');
    assert.match(reasonFor(Users, 'size', unapplied), /this is a getter.*@boundMethod/);
    assert.match(
      reasonFor(class Clerks extends Users {}, 'find', advisor('within', 'within(Clerks)')),
      'target(Clerks)',
    );
    const all = advisor('all');
    assert.match(reasonFor(advise(Users, [all]), 'create', all), 'advise() cannot reach a static member');
  });

  test('it says what instrument() on a class cannot reach, and which way can', () => {
    const Users = define();
    class Clerks extends Users {
      remove() {}
    }
    const [all, deny] = [advisor('all'), advisorFor(Users, 'remove', { before() {} })];
    const remove = instrument(Users, [all, deny]);
    assert.match(reasonFor(new Users(), 'notify', all), /an instance holds itself\. advise\(\)/);
    assert.match(reasonFor(Clerks, 'remove', deny), /Clerks\.remove overrides .* instrument\(\) on Clerks/);
    Users.prototype.find = () => {};
    assert.match(reasonFor(Users, 'find', all), 'Other code has replaced');
    Users.prototype.late = () => {};
    assert.match(reasonFor(Users, 'late', all), 'added later');
    remove();
    assert.match(reasonFor(Users, 'remove', all), 'has been removed');
  });

  test('bad input is refused', () => {
    throwsCode(() => explain(undefined), 'INVALID_TARGET', 'explain()');
    throwsCode(() => explain({}, [{}]), 'INVALID_ADVICE');
  });
});

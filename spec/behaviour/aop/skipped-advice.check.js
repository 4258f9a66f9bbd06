// Members and subjects on which advice could be skipped in silence.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createTRPCClient, httpLink } from '@trpc/client';
import { boundMethod } from 'autobind-decorator';
import { ClassLoader, Enhancer } from 'cglib-ts';
import {
  ProxyFactory,
  advise,
  annotatedWith,
  autoProxy,
  createAnnotation,
  explain,
  instrument,
  unmatchedAdvisors,
} from 'cglib-ts/aop';
import EventEmitter from 'eventemitter3';
import * as assert from 'uvu/assert';
import { throwing, watcher } from '../../support/advice.js';
import { rejectsCode, thrownBy, throwsCode } from '../../support/errors.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { onBothBackends } from '../../support/suites.js';
import { WAYS, without } from '../../support/ways.js';

const denied = new Error('denied');
const deny = { before: throwing(denied) };

const definePromisified = () => {
  const custom = { [Symbol.for('nodejs.util.promisify.custom')]: async (id) => `promised ${id}` };
  class Files {
    readField = Object.assign((id, done) => done(null, id), custom);
    read(id, done) {
      done(null, id);
    }
  }
  Object.assign(Files.prototype.read, custom);
  return Files;
};

onEveryWay('a member with util.promisify.custom', EVERY_WAY, (test) => {
  const check = (name) => async (create) => {
    const { seen, ...advice } = watcher();
    const files = create(definePromisified, advice);
    assert.is(await promisify(files[name]).call(files, 7), 'promised 7');
    assert.equal(seen, [name]);
    const guarded = create(definePromisified, deny);
    assert.is(
      thrownBy(() => promisify(guarded[name]).call(guarded, 7)),
      denied,
    );
  };
  test('takes the advice, as a method', check('read'));
  test('takes the advice, as a field', check('readField'), without(EVERY_WAY, 'instrument on the class', 'woven'));
});

/** Like a Prisma model: its descriptors have no value, and every read goes to a table. */
function makeModel({ ignoresChanges }) {
  const table = { findMany: () => 'rows' };
  return new Proxy(
    {},
    {
      ownKeys: () => Object.keys(table),
      getOwnPropertyDescriptor: (own, key) =>
        Reflect.getOwnPropertyDescriptor(own, key) ??
        (key in table ? { writable: true, enumerable: true, configurable: true } : undefined),
      get: (own, key) => (!ignoresChanges && key in own ? own[key] : table[key]),
    },
  );
}

onBothBackends('advice that must not be skipped', (test) => {
  test("the promisified form of Node's own function, and of an intercepted or guarded method", async () => {
    const { seen, ...advice } = watcher();
    const processes = { execFile };
    instrument(processes, [{ advice }]);
    const { stdout } = await promisify(processes.execFile)(process.execPath, ['-p', 'String(1 + 1)']);
    assert.equal([stdout.trim(), seen], ['2', ['execFile']]);

    const shouting = async (obj, _, args, proxy) => (await proxy.invokeSuper(obj, args)).toUpperCase();
    const files = new Enhancer(definePromisified(), shouting).setFields(['readField']).create();
    for (const name of ['read', 'readField']) assert.is(await promisify(files[name]).call(files, 7), 'PROMISED 7');

    const Admin = createAnnotation('Admin', { required: true });
    await forEach(WAYS, async (way) => {
      const Files = definePromisified();
      Admin()(Files.prototype, 'read');
      throwsCode(() => promisify(Files.prototype.read).call(new Files()), 'NOT_ADVISED');
      const advised = way(Files, [{ pointcut: annotatedWith(Admin), advice }]);
      assert.is(await promisify(advised.read).call(advised, 7), 'promised 7');
    });
  });

  test("an inherited method that a subclass's constructor binds or wraps", async () => {
    const wrappers = {
      bound: (self) => self.remove.bind(self),
      'bound twice': (self) => self.remove.bind(self).bind(self),
      'bound from the prototype': (self, Base) => Base.prototype.remove.bind(self),
      wrapped: (self, _, { remove } = self) =>
        function () {
          return remove.call(self);
        },
    };
    await forEach(wrappers, (wrap, name) =>
      // Advice on the subclass alone is out of the way of a function that was taken from the base class.
      forEach(/prototype/.test(name) ? without(WAYS, 'instrument on the class') : WAYS, (way) => {
        class Base {
          remove() {}
        }
        class Users extends Base {
          constructor() {
            super();
            this.remove = wrap(this, Base);
          }
        }
        // The class has to be instrumented before its constructor takes the method.
        let users = way(Users, [{ pointcut: 'execution(Base.remove(..))', advice: deny }]);
        if (explain(Users).members.some(({ advisors }) => advisors.length > 0)) users = new Users();
        assert.is(thrownBy(users.remove), denied);
      }),
    );
  });

  test('a method that autobind-decorator has turned into a getter shows as one in explain', () => {
    const Marked = createAnnotation('Marked');
    class Till {
      pay() {}
    }
    const { prototype } = Till;
    Object.defineProperty(
      prototype,
      'pay',
      boundMethod(prototype, 'pay', Object.getOwnPropertyDescriptor(prototype, 'pay')),
    );
    Marked()(prototype, 'pay');
    const advisor = { pointcut: '@annotation(Marked)', advice: deny };
    const [{ method, skipped }] = explain(advise(Till, [advisor]), [advisor]).members;
    assert.is(method.kind, 'getter');
    assert.match(skipped[0].reason, 'bind that method in the constructor');
    assert.equal(unmatchedAdvisors([advisor]), [advisor]);
    throwsCode(() => createAnnotation('Admin', { required: true })()(prototype, 'pay'), 'INVALID_ARGUMENT', 'getter');
  });

  test('an ES Proxy whose descriptors have no value is advised, or refused with a way that works', () => {
    const model = makeModel({ ignoresChanges: false });
    const remove = instrument(model, [{ advice: deny }]);
    assert.is(thrownBy(model.findMany), denied);
    remove();
    assert.is(model.findMany(), 'rows');

    const stubborn = makeModel({ ignoresChanges: true });
    throwsCode(() => instrument(stubborn, [{ advice: deny }]), 'CANNOT_REPLACE', 'findMany', 'ProxyFactory');
    assert.is(thrownBy(new ProxyFactory(stubborn).addAdvice(deny).getProxy().findMany), denied);
    assert.is(thrownBy(autoProxy([{ advice: deny }])(stubborn).findMany), denied);
  });

  test('a tRPC client is refused with a cure that works', async () => {
    const fetch = async () => Response.json({ result: { data: 'Ada' } });
    const client = createTRPCClient({ links: [httpLink({ url: 'http://localhost/unused', fetch })] });
    const cure = '{ getUser: (id) => client.getUser.query(id) }';
    throwsCode(() => new ProxyFactory(client), 'INVALID_TARGET', cure);
    throwsCode(() => instrument(client, [{ advice: deny }]), 'INVALID_TARGET', cure);
    const { seen, ...advice } = watcher();
    const api = new ProxyFactory({ getUser: (id) => client.getUser.query(id) }).addAdvice(advice).getProxy();
    assert.equal([await api.getUser(1), seen], ['Ada', ['getUser']]);
  });
});

onBothBackends('advice in place changes nothing else', (test) => {
  test('a function-style class that a class holds is left alone, and a plain function is not', () => {
    function Refusal() {}
    Object.setPrototypeOf(Refusal.prototype, Error.prototype);
    class Door {
      static Refusal = Refusal;
      static GetUser = function GetUser() {};
    }
    instrument(Door, [{ advice: deny }]);
    assert.is(Door.Refusal, Refusal);
    assert.is(thrownBy(Door.GetUser), denied);
    const remove = instrument(EventEmitter, [{ advice: { before() {} } }]);
    assert.is(EventEmitter.EventEmitter, EventEmitter);
    remove();
  });

  test("a bound function on a prototype has the caller's this as its target, and on an instance that instance", () => {
    class Job {
      run() {}
    }
    Job.prototype.stop = function stop() {}.bind(null);
    const [job, targets] = [new Job(), []];
    job.run = job.run.bind(job);
    const advice = { before: (_, __, target) => void targets.push(target) };
    instrument(job, [{ pointcut: 'execution(*.run(..))', advice }]);
    instrument(Job, [{ pointcut: 'execution(*.stop(..))', advice }]);
    (0, job.run)();
    job.stop();
    assert.ok(targets.length === 2 && targets.every((target) => target === job));
  });

  test('advice may freeze the invocation of an async method', async () => {
    const freezing = { invoke: (call) => Object.freeze(call).proceed() };
    await forEach(WAYS, async (way) => {
      class Job {
        async run() {
          return 'done';
        }
      }
      assert.is(await way(Job, [{ advice: freezing }, { advice: { after() {} } }]).run(), 'done');
    });
  });

  const SUBJECTS = {
    'a method': () => ({ subject: { __proto__: null, m: { m() {} }.m } }),
    'an inherited method': () => ({
      subject: new (class {
        m() {}
      })(),
    }),
    'an arrow function': () => ({ subject: { m: () => {} } }),
    'a function with state': () => ({ subject: { m: Object.assign(function () {}, { count: 0 }) } }),
    'an export': (m = () => {}) => ({
      subject: {
        __esModule: true,
        get m() {
          return m;
        },
      },
    }),
  };

  test('layers that are removed from under a newer one are unlinked', () =>
    forEach(SUBJECTS, (make) => {
      const { subject } = make();
      const before = Object.getOwnPropertyDescriptor(subject, 'm');
      const { seen, ...advice } = watcher();
      const loader = new ClassLoader();
      let previous = () => {};
      for (let round = 0; round < 5000; round++) {
        const next = instrument(subject, [{ advice }], loader);
        previous();
        previous = next;
      }
      subject.m();
      assert.equal([seen, subject.m.missing], [['m'], undefined]);
      let depth = 0;
      for (let at = subject.m; at; at = Object.getPrototypeOf(at)) depth++;
      assert.ok(depth < 6, `${depth} prototypes`);
      previous();
      assert.equal(Object.getOwnPropertyDescriptor(subject, 'm'), before);
    }));

  test('after-advice on the then of Promise is refused, and nothing stays', async () => {
    const members = () => [Promise.resolve, Promise.prototype.then, Promise.prototype.catch];
    const before = members();
    for (const kind of ['after', 'afterReturning', 'afterThrowing'])
      throwsCode(() => instrument(Promise, [{ advice: { [kind]() {} } }]), 'CANNOT_REPLACE', 'Promise.then');
    assert.equal(members(), before);
    await rejectsCode((async () => instrument(Promise.prototype, [{ advice: { after() {} } }]))(), 'CANNOT_REPLACE');
  });

  test('advisors that are added to a live proxy in a row are each asked once, and make one class', () => {
    let [questions, classes] = [0, 0];
    const Target = class {};
    for (let index = 0; index < 450; index++) Target.prototype[`m${index}`] = () => index;
    const factory = new ProxyFactory(new Target());
    const proxy = factory.getProxy(new ClassLoader({ onDefine: () => classes++ }));
    const { seen, ...advice } = watcher();
    for (let index = 0; index < 200; index++) factory.addAdvisor({ pointcut: () => ++questions > 0, advice });
    assert.equal([questions, classes], [200 * 450, 1]);
    assert.equal([proxy.m7(), seen.length, classes], [7, 200, 2]);
  });
});

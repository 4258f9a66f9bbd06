// What @Secured covers, and how the marks of a hierarchy add up, by every way of advising.
import { Cacheable, Secured, Transactional, cached, secured, unsafeTestAdvisors } from 'cglib-ts/advice';
import { advise, createAnnotation, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { DECORATOR_COMPILERS } from '../../support/decorator-compilers.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { SOURCE_WAYS, onSourceWays } from '../../support/node-ways.js';
import { describe } from '../../support/suites.js';
import { without } from '../../support/ways.js';
import { runScript } from '../../support/weaving.js';

const Audited = createAnnotation('Audited', { required: true });

const MEMBERS = `
  class Base {
    inherited() { return 'inherited'; }
    get size() { return 1; }
    set size(value) { this.written = value; }
    onModuleInit() { return 'started'; }
  }
  @Secured('admin')
  class Users extends Base {
    own() { return 'own'; }
    get title() { return 'title'; }
    static create() { return 'created'; }
    onApplicationShutdown() { return 'stopped'; }
  }
  exports.Base = Base;
  exports.Class = Users;`;

const FIELDS = `
  class Base { inherited = () => 'inherited'; }
  @Secured('admin')
  class Users extends Base { own = async (id = Number(1)) => id; }
  exports.Class = Users;`;

const MADE_FIELDS = `
  const makeSaver = () => () => 'saved';
  const handlers = { keep: makeSaver() };
  @Secured('admin')
  class Users {
    save = makeSaver();
    keep = handlers.keep;
    id = String(1);
    constructor() { this.store = makeSaver(); this.list = this.list.bind(this); }
    list() { return 'listed'; }
  }
  exports.Class = Users;`;

const HIERARCHY = `
  class Base {
    @Secured('admin') remove() { return 'removed'; }
    @Secured('admin') wrapped() { return 'wrapped'; }
    @Secured('admin') async replaced() { return 'replaced'; }
  }
  @Secured('staff')
  class Middle extends Base {
    list() { return 'listed'; }
  }
  @Secured('user')
  class Users extends Middle {
    wrapped() { return super.wrapped(); }
    @Secured('owner') async replaced() { await null; return super.replaced(); }
    added() { return 'added'; }
  }
  exports.Class = Users;`;

const MEMOIZED = `
  const remembered = (original, context, descriptor) => {
    const inner = descriptor?.value ?? original;
    let answer;
    const wrapper = function () { return (answer ??= inner.call(this)); };
    return descriptor ? { ...descriptor, value: wrapper } : wrapper;
  };
  class Users { @remembered @Secured('admin') list() { return 'listed'; } }
  exports.Class = Users;`;

const UNIT = `
  @Audited()
  class Orders {
    loads = 0;
    @Secured('admin') @Transactional({ database: 'main' }) async refund() { return 'refunded'; }
    @Cacheable() price() { return ++this.loads; }
  }
  exports.Class = Orders;`;

function checking() {
  const roles = new Set();
  const asked = [];
  return { roles, asked, check: secured((role) => (asked.push(role), roles.has(role))) };
}

for (const [style, compile] of DECORATOR_COMPILERS) {
  const sources = [MEMBERS, FIELDS, MADE_FIELDS, HIERARCHY, MEMOIZED, UNIT];
  const [members, fields, madeFields, hierarchy, memoized, unit] = sources.map((source) => {
    const code = `${compile(source)}; return exports;`;
    return (run) => run(code, { Secured, Transactional, Cacheable, Audited, exports: {} });
  });
  const classOf = (load) => (run) => load(run).Class;

  onSourceWays(`a class's @Secured under advice, with ${style}`, (test) => {
    test('covers own and inherited methods and accessors, and no lifecycle hook', (create) => {
      const { roles, check } = checking();
      const users = create(classOf(members), check);
      const uses = [
        () => users.own(),
        () => users.inherited(),
        () => users.title,
        () => users.size,
        () => (users.size = 2),
      ];
      for (const use of uses) throwsCode(use, 'ACCESS_DENIED');
      assert.equal(
        [users.written, users.onModuleInit(), users.onApplicationShutdown()],
        [undefined, 'started', 'stopped'],
      );
      roles.add('admin');
      assert.equal(
        uses.map((use) => use()),
        ['own', 'inherited', 'title', 1, 2],
      );
    });

    const coversFields = async (create) => {
      const { roles, check } = checking();
      const users = create(classOf(fields), check);
      await rejectsCode(users.own(), 'ACCESS_DENIED');
      throwsCode(() => users.inherited(), 'ACCESS_DENIED');
      roles.add('admin');
      assert.equal([await users.own(), users.inherited()], [1, 'inherited']);
    };
    test('covers function fields', coversFields, without(SOURCE_WAYS, 'instrument on the class'));

    const coversMadeFields = (create) => {
      const { roles, asked, check } = checking();
      const users = create(classOf(madeFields), check);
      for (const name of ['save', 'keep', 'store', 'list']) throwsCode(() => users[name](), 'ACCESS_DENIED');
      roles.add('admin');
      asked.length = 0;
      assert.equal(
        [users.save(), users.store(), users.list(), users.id, asked.length],
        ['saved', 'saved', 'listed', '1', 3],
      );
    };
    test(
      'covers a function that a field gets from elsewhere',
      coversMadeFields,
      without(SOURCE_WAYS, 'instrument on the class'),
    );

    test("adds to what an inherited method asks for, and only an override's own mark replaces that", (create) => {
      const { roles, asked, check } = checking();
      const users = create(classOf(hierarchy), check);
      const needs = {
        remove: ['admin', 'staff', 'user'],
        wrapped: ['admin', 'staff', 'user'],
        list: ['staff', 'user'],
        added: ['user'],
        replaced: ['owner'],
      };
      return forEach(needs, async (needed, name) => {
        roles.clear();
        for (const role of needed) roles.add(role);
        asked.length = 0;
        await users[name]();
        assert.equal(asked.toSorted(), needed);
        for (const role of needed) {
          roles.delete(role);
          await rejectsCode((async () => users[name]())(), 'ACCESS_DENIED', role);
          roles.add(role);
        }
      });
    });

    test('is asked about ahead of a decorator that stands above it', (create) => {
      const { roles, asked, check } = checking();
      const users = create(classOf(memoized), check);
      throwsCode(() => users.list(), 'ACCESS_DENIED');
      roles.add('admin');
      assert.equal([users.list(), users.list(), asked.length], ['listed', 'listed', 3]);
      roles.clear();
      throwsCode(() => users.list(), 'ACCESS_DENIED');
    });

    test('is granted by the advisors for unit tests, which cache nothing and need no database', async (create) => {
      const orders = create(classOf(unit), ...unsafeTestAdvisors);
      assert.equal([await orders.refund(), orders.price(), orders.price()], ['refunded', 1, 2]);
    });
  });

  describe(`a class's @Secured, with ${style}`, (test) => {
    test("refuses every call after a plain new, and leaves the parent's instances alone", () => {
      const { Base, Class: Users } = members(runScript);
      const users = new Users();
      for (const use of [
        () => users.own(),
        () => users.inherited(),
        () => users.title,
        () => users.size,
        () => (users.size = 2),
      ])
        throwsCode(use, 'NOT_ADVISED', 'Users.');
      assert.equal([new Base().inherited(), users.onModuleInit(), Users.create()], ['inherited', 'started', 'created']);
    });

    test('is not granted by a check on the parent, which never saw it', () => {
      const Users = hierarchy(runScript).Class;
      instrument(Object.getPrototypeOf(Users), [secured(() => true)]);
      throwsCode(() => new Users().remove(), 'NOT_ADVISED', 'Users.remove');
    });

    test('has instrument() refuse a class with function fields, and change nothing', () => {
      const Users = fields(runScript).Class;
      for (const subject of [Users, Users.prototype])
        throwsCode(() => instrument(subject, [checking().check]), 'CANNOT_REPLACE', 'Users.own', 'advise(');
      instrument(Users, [cached()]);
    });
  });
}

describe("a class's required mark", (test) => {
  const markedSource = (source, mark = Secured('admin')) => {
    const Class = runScript(`return ${source}`, { __publicField: (object, name, value) => (object[name] = value) });
    mark(Class);
    return Class;
  };

  test("lets decide read the object's getters, and still asks about them for other callers", () => {
    let user = 'ada';
    const Doc = markedSource(`class { get owner() { return 'ada'; } read() { return 'text'; } }`);
    const doc = new (advise(Doc, [secured((_, { target }) => target.owner === user)]))();
    assert.equal([doc.read(), doc.owner], ['text', 'ada']);
    user = 'bob';
    for (const use of [() => doc.read(), () => doc.owner]) throwsCode(use, 'ACCESS_DENIED');
  });

  test('denies the call, and stops asking, if decide reads a getter after an await', async () => {
    let asked = 0;
    const decide = async (_, { target }) => (await ++asked) < 50 && target.owner === 'ada';
    const Doc = markedSource(`class { get owner() { return 'ada'; } async read() {} }`);
    await rejectsCode(new (advise(Doc, [secured(decide)]))().read(), 'ACCESS_DENIED', 'promise');
    await new Promise((resolve) => setTimeout(resolve));
    assert.is(asked, 2);
  });

  test('on a method has instrument() refuse a subclass that hides the method with a field', () => {
    class Base {
      remove() {}
    }
    Secured('admin')(Base.prototype, 'remove');
    class Users extends Base {
      remove = () => {};
    }
    throwsCode(() => instrument(Users, [checking().check]), 'CANNOT_REPLACE', 'Users.remove');
  });

  test('finds function fields however they are written, and nothing else', () => {
    const bodies = [
      'f = function () {}',
      'n = 1; f = id => id',
      'f = (id = String(Number(1))) => id',
      'f = debounce(() => {}, 10)',
      'constructor() { this.f = (0, lodash_1.throttle)(async function () {}); }',
      'f = this.#m.bind(this); #m() {}',
      'constructor() { this.f = async () => {}; }',
      'constructor() { __publicField(this, "f", () => {}); }',
    ];
    for (const body of bodies)
      throwsCode(() => instrument(markedSource(`class { ${body} }`), [checking().check]), 'CANNOT_REPLACE');
    const others = [
      '#f = () => {}; static g = () => {}; n = [1].map((it) => it)',
      'constructor(f = () => {}) { const g = () => {}; this.m = this.m.bind(this); /* this.f = () => {} */ }',
    ];
    for (const body of others) {
      const Class = markedSource(`class { ${body}; m() { const h = () => {}; } }`);
      instrument(Class, [checking().check]);
      throwsCode(() => new Class().m(), 'ACCESS_DENIED');
    }
  });

  test('has advise() refuse a read-only function field', () => {
    const Class = markedSource('class { f = () => {}; constructor() { Object.freeze(this); } }');
    assert.throws(() => new (advise(Class, [checking().check]))(), /\bf\b/);
  });

  test('follows a parent that is patched later, and keeps the class that declares a member', () => {
    class Base {
      find() {}
    }
    class Users extends Base {}
    Audited()(Users);
    Base.prototype.find = () => 'patched';
    const invoke = (call) => `${call.method} ${call.proceed()}`;
    const users = new (advise(Users, [{ pointcut: '@annotation(Audited)', advice: { invoke } }]))();
    assert.equal([users.find(), users.find()], Array(2).fill('Base.find patched'));
    Base.prototype.find = () => 'patched again';
    assert.is(users.find(), 'Base.find patched again');
  });

  test('brings accessors into @annotation(), unlike a mark that is not required', () => {
    const Noted = createAnnotation('Noted');
    const read = (annotation) => {
      const Class = markedSource('class { get size() { return 1; } }', annotation());
      return new (advise(Class, [{ pointcut: `@annotation(${annotation.name})`, advice: { invoke: () => 2 } }]))().size;
    };
    assert.equal([read(Audited), read(Noted)], [2, 1]);
  });

  test('asks for a transaction only where a promise comes', async () => {
    const source =
      'class { isOpen() { return false; } get size() { return 1; } async save() {} send() { return Promise.resolve(); } }';
    const plain = new (markedSource(source, Transactional()))();
    assert.equal([plain.isOpen(), plain.size], [false, 1]);
    await rejectsCode(plain.save(), 'NOT_ADVISED');
    await rejectsCode(plain.send(), 'NOT_ADVISED', 'Declare it async');
  });
});

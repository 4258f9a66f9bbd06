// Every ordinary route to the body of a guarded method either runs the advice or fails.
import { promisify } from 'node:util';
import { annotatedWith, createAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { DECORATOR_COMPILERS } from '../../support/decorator-compilers.js';
import { assertCglibError } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { SOURCE_WAYS } from '../../support/node-ways.js';
import { onBothBackends } from '../../support/suites.js';
import { PROXIES, without } from '../../support/ways.js';

const SOURCE = `
  const wrapped = (original, context, descriptor) => {
    const inner = descriptor?.value ?? original;
    const wrapper = function (...args) { return inner.apply(this, args); };
    return descriptor ? { ...descriptor, value: wrapper } : wrapper;
  };
  const delayed = (original, context, descriptor) => {
    const inner = descriptor?.value ?? original;
    const wrapper = async function (...args) { await null; return inner.apply(this, args); };
    return descriptor ? { ...descriptor, value: wrapper } : wrapper;
  };
  class Users {
    constructor(onConstruct) { onConstruct?.(this); }
    @Admin() remove(done) { body(); done?.(null); }
    @Admin() async removeLater() { await null; body(); }
    @delayed @Admin() underDecorator() { body(); }
    @Admin() @wrapped overDecorator() { body(); }
    @Admin() recurse(again) { body(); if (again) this.recurse(false); }
    @Admin() async recurseLater(again) { body(); await null; if (again) await this.recurseLater(false); }
    viaThis() { return this.remove(); }
    viaPrototype() { return Users.prototype.remove.call(this); }
  }
  class Clerks extends Users {
    viaSuper() { return super.remove(); }
    @Admin() async removeLater() { await null; return super.removeLater(); }
    @Admin() async recurseLater(again) { return super.recurseLater(again); }
  }
  class Bound extends Users {
    constructor() { super(); this.remove = this.remove.bind(this); }
  }
  exports.classes = { Users, Clerks, Bound };`;

const WAYS = without(SOURCE_WAYS, ...Object.keys(without(PROXIES, 'ProxyFactory', 'autoProxy')));

/** These must run the advice and the body by every way. */
const OPEN_ROUTES = {
  'a plain call': ({ create, Users }) => create(Users).remove(),
  'an async method': ({ create, Users }) => create(Users).removeLater(),
  'a decorator above that awaits': ({ create, Users }) => create(Users).underDecorator(),
  'a decorator below': ({ create, Users }) => create(Users).overDecorator(),
  'an inherited method': ({ create, Clerks }) => create(Clerks).remove(),
  'an override that calls super after an await': ({ create, Clerks }) => create(Clerks).removeLater(),
  'bound by the caller'({ create, Users }) {
    const users = create(Users);
    users.remove.bind(users)();
  },
  'bound by the constructor'({ create, Bound }) {
    const { remove } = create(Bound);
    remove();
  },
  promisified({ create, Users }) {
    const users = create(Users);
    return promisify(users.remove).call(users);
  },
};

/** These pass the advice by under some ways. */
const SIDE_ROUTES = {
  detached: ({ create, Users }) => (0, create(Users).remove)(),
  'through the prototype': ({ create, Users }) => Users.prototype.remove.call(create(Users)),
  'through the prototype, from inside': ({ create, Users }) => create(Users).viaPrototype(),
  'promisified from the prototype': ({ create, Users }) => promisify(Users.prototype.remove).call(create(Users)),
  'on this': ({ create, Users }) => create(Users).viaThis(),
  'from itself': ({ create, Users }) => create(Users).recurse(true),
  'from itself, after an await': ({ create, Users }) => create(Users).recurseLater(true),
  'from itself, behind an override': ({ create, Clerks }) => create(Clerks).recurseLater(true),
  'through super, from another method': ({ create, Clerks }) => create(Clerks).viaSuper(),
  'from the constructor': ({ create, Users }) => create(Users, (self) => self.remove()),
  'on a plain instance': ({ Users }) => new Users().remove(),
  'from a later subclass': ({ Users }) => new (class extends Users {})().remove(),
};

for (const [compiler, compile] of DECORATOR_COMPILERS) {
  const code = `${compile(SOURCE)}`;

  async function inWorld(wayName, use) {
    const Admin = createAnnotation('Admin', { required: true });
    const events = [];
    const advisor = { pointcut: annotatedWith(Admin), advice: { before: () => void events.push('advice') } };
    const scope = { Admin, body: () => void events.push('body'), exports: {} };
    const cleanups = [];
    const load = (run) => {
      if (!scope.exports.classes) run(code, scope);
      return scope.exports.classes;
    };
    const create = (Class, ...args) => WAYS[wayName](() => Class, [advisor], cleanups, args);
    // The way says whether the source is woven, and whether the advisor comes before it.
    WAYS[wayName]((run) => load(run).Users, [advisor], cleanups);
    const remove = cleanups.length > 0 ? () => cleanups.splice(0).forEach((cleanup) => cleanup()) : undefined;
    try {
      await use({ ...load(), create, remove, events });
    } finally {
      remove?.();
    }
  }

  /** Gives whether the route failed. Either way, every run of the body came straight after advice of its own. */
  async function take(route, world) {
    const { events } = world;
    events.length = 0;
    let hasFailed = false;
    try {
      await route(world);
    } catch (error) {
      assertCglibError(error, 'NOT_ADVISED', /marked @Admin/);
      hasFailed = true;
    }
    assert.match(events.join(' '), /^((advice )+body ?)*(advice)?$/);
    assert.ok(hasFailed || events.includes('body'));
    return hasFailed;
  }

  onBothBackends(`routes to a guarded method, with ${compiler}`, (test) => {
    for (const way of Object.keys(WAYS)) {
      test(way, () =>
        inWorld(way, async (world) => {
          // The second and third rounds meet whatever code the first has brought.
          for (let round = 0; round < 3; round++) {
            await forEach(OPEN_ROUTES, async (route) => assert.not(await take(route, world)));
            await forEach(SIDE_ROUTES, (route) => take(route, world));
          }
          if (!world.remove) return;
          const users = world.create(world.Users);
          const kept = users.remove.bind(users);
          world.remove();
          for (const route of [kept, () => users.remove(), () => users.removeLater(), () => users.overDecorator()]) {
            assert.ok(await take(route, world));
            assert.equal(world.events, []);
          }
        }),
      );
    }
  });
}

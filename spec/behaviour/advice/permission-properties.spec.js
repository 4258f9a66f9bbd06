// Random hierarchies, marks and ways of applying advisors, with a cache among them. A caller who lacks a role that a
// member asks for gets neither a run of its body nor a cached answer.
import { Cacheable, Order, Secured, cached, secured } from 'cglib-ts/advice';
import { advise, autoProxy, instrument } from 'cglib-ts/aop';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { runScript, runWoven } from '../../support/weaving.js';

const SETTINGS = { numRuns: Number(process.env.PROPERTY_RUNS ?? 300), seed: Number(process.env.PROPERTY_SEED ?? 1) };
const ROLES = ['a', 'b', 'c'];
const ROLE_SETS = Array.from({ length: 8 }, (_, bits) => ROLES.filter((_, index) => (7 - bits) & (1 << index)));

const MEMBERS = {
  find: (level, inner) => `find() { ran(${level}); return ${inner ? 'super.find()' : "'answer'"}; }`,
  load: (level, inner) => `async load() { ran(${level}); await null; return ${inner ? 'super.load()' : "'answer'"}; }`,
  size: (level, inner) => `get size() { ran(${level}); return ${inner ? 'super.size' : "'answer'"}; }`,
};

const role = fc.option(fc.constantFrom(...ROLES), { nil: undefined, freq: 2 });
const member = (mark) => fc.option(fc.record({ mark, callsSuper: fc.boolean() }), { nil: undefined, freq: 3 });
/** The base class comes first. */
const hierarchy = fc.array(
  fc.record({ mark: role, find: member(role), load: member(role), size: member(fc.constant(undefined)) }),
  { minLength: 1, maxLength: 4 },
);

/** In the order in which they can be applied to one object. */
const WAYS = ['weave', 'instrument a parent', 'instrument the class', 'advise', 'instrument the object', 'proxy'];
const ADVISORS = ['check', 'lateCheck', 'cache', 'earlyCache', 'waiting'];
const steps = fc.array(
  fc.record({ way: fc.constantFrom(...WAYS), names: fc.shuffledSubarray(ADVISORS, { minLength: 1 }) }),
  { minLength: 1, maxLength: 4 },
);

/** The roles that a member of the last class asks for, by the rules of the manual. */
function rolesFor(classes, name) {
  if (classes.length === 0) return [];
  const [own, parents] = [classes.at(-1), classes.slice(0, -1)];
  if (own[name]?.mark) return [own[name].mark];
  const isInherited = parents.some((parent) => parent[name]);
  return own.mark ? [own.mark, ...(isInherited ? rolesFor(parents, name) : [])] : rolesFor(parents, name);
}

/** A subclass's own method has no guard unless it or its class is marked, so it needs a way that reaches it. */
function isGuarded(classes, name) {
  const declaring = classes.findLastIndex((it) => it[name]);
  return classes[declaring][name].mark !== undefined || classes.slice(declaring).some(({ mark }) => mark);
}

function define(classes, run, ran) {
  const sources = classes.map((model, level) => {
    const members = Object.entries(MEMBERS)
      .filter(([name]) => model[name])
      .map(([name, write]) => write(level, model[name].callsSuper && classes.slice(0, level).some((it) => it[name])));
    return `class C${level} ${level ? `extends C${level - 1}` : ''} { other() {} ${members.join(' ')} } mark(C${level}, ${level});`;
  });
  function mark(Class, level) {
    const model = classes[level];
    for (const name of ['find', 'load'].filter((it) => model[it])) {
      if (model[name].mark) Secured(model[name].mark)(Class.prototype, name);
      if (classes.findLastIndex((it) => it[name]) === level) Cacheable()(Class.prototype, name);
    }
    if (model.mark) Secured(model.mark)(Class);
  }
  return run(`${sources.join('\n')} return C${classes.length - 1};`, { mark, ran });
}

/** Gives the advised object, and a function that calls one of its members as a user with some roles. */
function setUp(classes, applied, cleanups) {
  // A plain variable, so that the cache cannot tell the users apart by their async context.
  let roles;
  const bodies = [];
  const decide = (needed) => roles.includes(needed);
  const advisors = {
    check: secured(decide),
    lateCheck: secured(decide, { order: Order.cached + 1 }),
    cache: cached(),
    earlyCache: cached({ order: Order.secured - 1 }),
    waiting: { pointcut: 'execution(*.load(..))', advice: { before: async () => {} } },
  };
  const lists = (way) => applied.filter((it) => it.way === way).map(({ names }) => names.map((it) => advisors[it]));
  for (const list of lists('weave')) cleanups.push(addWovenAdvisors(list));
  const Class = define(classes, lists('weave').length > 0 ? runWoven : runScript, (level) => bodies.push(level));
  for (const list of lists('instrument a parent'))
    if (classes.length > 1) instrument(Object.getPrototypeOf(Class), list);
  for (const list of lists('instrument the class')) instrument(Class, list);
  const object = new (lists('advise').reduce((Parent, list) => advise(Parent, list), Class))();
  for (const list of lists('instrument the object')) instrument(object, list);
  const subject = lists('proxy').reduce((target, list) => autoProxy(list)(target), object);

  return async (name, callersRoles) => {
    roles = callersRoles;
    bodies.length = 0;
    try {
      return { answer: await (name === 'size' ? subject.size : subject[name]()), bodies };
    } catch (error) {
      if (error.code !== 'ACCESS_DENIED' && error.code !== 'NOT_ADVISED') throw error;
      return { bodies };
    }
  };
}

describe('permissions', (test) => {
  test('hold for any hierarchy, and any ways and order of applying advisors', async () => {
    const seen = { hits: 0, denials: 0 };
    const property = fc.asyncProperty(hierarchy, steps, async (classes, applied) => {
      const cleanups = [];
      const checking = applied.filter(({ names }) => names.some((name) => /check/i.test(name)));
      const isChecked = checking.some(({ way }) => way !== 'instrument a parent');
      try {
        const callAs = setUp(classes, applied, cleanups);
        for (const name of Object.keys(MEMBERS).filter((it) => classes.some((model) => model[it]))) {
          const needed = rolesFor(classes, name);
          // The first caller has every role, and fills the cache.
          for (const roles of ROLE_SETS) {
            const { answer, bodies } = await callAs(name, roles);
            const label = `${name} as [${roles}]`;
            const isAllowed = needed.every((it) => roles.includes(it));
            if (answer && bodies.length === 0) seen.hits++;
            if (isAllowed) {
              // With a second check, or one on a parent, a call of super may be asked about on its own.
              const hasOneCheck = checking.length === 1 && checking[0].way !== 'instrument a parent';
              if (isChecked && (hasOneCheck || roles.length === ROLES.length)) assert.is(answer, 'answer', label);
            } else if (isChecked || isGuarded(classes, name)) {
              assert.equal([answer, bodies], [undefined, []], label);
              seen.denials++;
            } else assert.ok(!answer || bodies.length > 0, `${label} got a cached answer`);
          }
        }
      } finally {
        for (const cleanup of cleanups) cleanup();
      }
    });
    await fc.assert(property, { ...SETTINGS, includeErrorInReport: true });
    assert.ok(seen.hits > SETTINGS.numRuns && seen.denials > SETTINGS.numRuns, JSON.stringify(seen));
  });
});

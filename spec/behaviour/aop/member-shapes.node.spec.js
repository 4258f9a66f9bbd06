// Every way of advising describes a member with the same Method.
/* eslint-disable no-unused-vars -- the parameters are there for each member's length */
import { Enhancer } from 'cglib-ts';
import { explain } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { only, without } from '../../support/ways.js';

const define = () => {
  class Base {
    inherited(a) {}
    overridden() {}
    async bound(a, b) {}
    hiddenByArrow() {}
  }
  return class Shapes extends Base {
    arrow = (a) => {};
    asyncArrow = async () => {};
    hiddenByArrow = (a, b) => {};
    functionField = function (a, b, c) {};
    constructor() {
      super();
      this.bound = this.bound.bind(this);
    }
    plain(a, b, c, d, e) {}
    overridden(a, b = 1) {}
    async later() {}
    *steps(a) {}
    async *stream() {}
    get pair() {
      return 1;
    }
    set pair(value) {}
    [Symbol.for('symbol')]() {}
    'odd name'() {}
    7() {}
  };
};

const call = (name) => (object) => object[name]();

/** How to use each shape, and its Method: name, kind, declaring class, length and traits. */
const SHAPES = {
  'a method': [call('plain'), 'plain', 'method', 'Shapes', 5],
  'an inherited method': [call('inherited'), 'inherited', 'method', 'Base', 1],
  'an override': [call('overridden'), 'overridden', 'method', 'Shapes', 1],
  'an async method': [call('later'), 'later', 'method', 'Shapes', 0, 'async'],
  'a generator': [call('steps'), 'steps', 'method', 'Shapes', 1, 'generator'],
  'an async generator': [call('stream'), 'stream', 'method', 'Shapes', 0, 'async', 'generator'],
  'a getter': [(object) => object.pair, 'pair', 'getter', 'Shapes', 0],
  'a setter': [(object) => (object.pair = 2), 'pair', 'setter', 'Shapes', 1],
  'a symbol': [call(Symbol.for('symbol')), Symbol.for('symbol'), 'method', 'Shapes', 0],
  'a name that is no identifier': [call('odd name'), 'odd name', 'method', 'Shapes', 0],
  'a number': [call(7), '7', 'method', 'Shapes', 0],
  'a method that the constructor binds': [call('bound'), 'bound', 'method', 'Base', 2, 'async'],
  'an arrow field': [call('arrow'), 'arrow', 'field', 'Shapes', 1],
  'an async arrow field': [call('asyncArrow'), 'asyncArrow', 'field', 'Shapes', 0, 'async'],
  'an arrow field that hides a method': [call('hiddenByArrow'), 'hiddenByArrow', 'field', 'Shapes', 2],
  'a function field': [call('functionField'), 'functionField', 'field', 'Shapes', 3],
};

const factsOf = ({ name, kind, declaringClass, length, isAsync, isGenerator }) =>
  [name, kind, declaringClass.name, length, isAsync && 'async', isGenerator && 'generator'].filter(
    (it) => it !== false,
  );

// These two cannot know a target's fields until it is fetched, and then go the way of the swappable target.
const WAYS = without(EVERY_WAY, 'a lazy target', 'a pooled target');
const ON_CLASS = only(WAYS, 'instrument on the class');

onEveryWay('the Method of each shape of member', WAYS, (test) => {
  const check = (isReached) => (create) => {
    const seen = [];
    const object = create(define, { pointcut: () => true, advice: { before: (method) => void seen.push(method) } });
    const explained = explain(object).members.map(({ method }) => factsOf(method));
    return forEach(SHAPES, ([use, ...facts]) => {
      seen.length = 0;
      use(object);
      assert.equal(seen.map(factsOf), isReached(facts) ? [facts] : []);
      assert.equal(
        explained.filter(([name, kind]) => name === facts[0] && kind === facts[1]),
        [facts],
      );
    });
  };
  test(
    'is the same for advice and for explain',
    check(() => true),
    without(WAYS, ...Object.keys(ON_CLASS)),
  );
  test(
    "is the same on a class, where an instance's fields are out of reach",
    check(([, kind]) => kind !== 'field'),
    ON_CLASS,
  );

  test(
    'is the same for an interceptor',
    () => {
      const seen = [];
      const fields = Object.values(SHAPES).flatMap(([, name, kind]) => (kind === 'field' ? name : []));
      const object = new Enhancer(define(), (_, method) => void seen.push(method)).setFields(fields).create();
      return forEach(SHAPES, ([use, ...facts]) => {
        seen.length = 0;
        use(object);
        assert.equal(seen.map(factsOf), [facts]);
      });
    },
    ON_CLASS,
  );
});

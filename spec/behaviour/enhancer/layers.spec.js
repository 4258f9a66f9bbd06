import { Enhancer, Factory, MethodProxy } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo, EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('enhancing an enhanced class', (test) => {
  const stack = (Class, calls, ...names) =>
    names.reduce((Below, name) => new Enhancer(Below, recorder(calls, `${name} `)).createClass(), Class);

  test('layers stack, outermost first', () => {
    const calls = [];
    const nested = Enhancer.create(stack(Nested, calls, 'a', 'b'), recorder(calls, 'c '));
    assert.is(nested.outer(), 'outer(inner)');
    assert.equal(
      calls,
      ['init', 'outer', 'inner'].flatMap((name) => [`c ${name}`, `b ${name}`, `a ${name}`]),
    );
    assert.is(Enhancer.getUserClass(nested), Nested);
    assert.is(nested.constructor.name, 'Nested');
  });

  test('accessors and symbol keys stack too', () => {
    const calls = [];
    const object = new (stack(EveryKind, calls, 'a', 'b'))();
    object.size = 2;
    assert.equal([object.size, ...object], [2, 'item']);
    assert.equal(
      calls,
      ['set size', 'get size', 'Symbol(Symbol.iterator)'].flatMap((name) => [`b ${name}`, `a ${name}`]),
    );
  });

  test('the outer filter is offered what the inner one was', () => {
    const offered = [[], []];
    offered.reduce(
      (Below, list) =>
        new Enhancer(Below, passThrough).setCallbackFilter((method) => (list.push({ ...method }), 0)).createClass(),
      EveryKind,
    );
    assert.is(offered[0].length, 7);
    assert.equal(offered[1], offered[0]);
  });

  test('Factory and MethodProxy.find answer for the outermost layer', () => {
    const calls = [];
    const echo = new (stack(Echo, calls, 'a', 'b'))();
    Factory.of(echo).setCallback(0, recorder(calls, 'new '));
    echo.echo();
    MethodProxy.find(echo.constructor, 'echo').invokeSuper(echo, []);
    assert.equal(calls, ['new echo', 'a echo', 'a echo']);
  });

  test('the class of a created instance brings no callbacks', () => {
    const calls = [];
    const { constructor } = Enhancer.create(Echo, recorder(calls, 'inner '));
    assert.equal([Enhancer.create(constructor, recorder(calls, 'outer ')).echo(1), calls], [[1], ['outer echo']]);
  });

  test('a class that the user wrote can sit between layers', () => {
    const calls = [];
    class Between extends stack(Echo, calls, 'a') {
      echo() {
        return super.echo('between');
      }
    }
    const echo = new (stack(Between, calls, 'b'))();
    assert.equal([echo.echo(), calls, Enhancer.getUserClass(echo)], [['between'], ['b echo', 'a echo'], Between]);
  });
});

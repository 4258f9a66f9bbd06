import { Enhancer } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

const WORKLOADS = [
  [Map, [[['a', 1]]], (map) => [map.set('b', 2).size, map.get('a'), [...map], structuredClone(map)]],
  [Set, [[1, 1, 2]], (set) => [set.add(3).has(3), set.delete(1), [...set]]],
  [WeakMap, [], (map) => [map.set(Map, 1).get(Map), map.has(Set)]],
  [Date, [2020, 1, 29], (date) => [date.setFullYear(2021), date.getMonth(), +date, `${date}`, JSON.stringify(date)]],
  [
    Array,
    [3, 1, 2],
    (list) => [list.push(0), [...list.sort().map(String)], [...list.concat([9])], Array.isArray(list)],
  ],
  [RegExp, ['a(.)', 'g'], (pattern) => ['abac'.replace(pattern, '$1'), 'xaby'.split(pattern), pattern.flags]],
  [Error, ['broken', { cause: 1 }], (error) => [String(error), error.name, error.cause, error instanceof Error]],
  [TypeError, ['wrong'], (error) => [String(error), Object.keys(error), Object.prototype.toString.call(error)]],
  [Promise, [(resolve) => resolve(1)], async (promise) => [await promise, await promise.then((one) => one + 1)]],
  [Uint8Array, [[3, 1, 2]], (bytes) => [bytes.length, [...bytes.sort().subarray(1)], bytes[Symbol.toStringTag]]],
  [Float64Array, [2], (numbers) => [[...numbers.fill(0.5).map(Math.sqrt)], numbers.byteLength]],
  [ArrayBuffer, [8], (buffer) => [buffer.byteLength, buffer.slice(2).byteLength, new Uint8Array(buffer).length]],
  [DataView, [new ArrayBuffer(4)], (view) => [view.setInt16(0, -2), view.getUint8(1)]],
  [String, ['text'], (text) => [text.toUpperCase(), text.length, [...text]]],
  [Number, [1.25], (number) => [number.toFixed(1), number + 1]],
  [Intl.NumberFormat, ['en-US'], (format) => [1000].map(format.format)],
  [URLSearchParams, ['a=1'], (params) => [params.append('b', '2 3'), String(params), [...params]]],
  [URL, ['https://example.com/a'], (url) => [(url.pathname = '/b'), url.href, JSON.stringify(url)]],
  [AbortController, [], (controller) => [controller.abort('why'), controller.signal.reason]],
];

onBothBackends('the built-in classes of the language', (test) => {
  for (const [Class, args, workload] of WORKLOADS) {
    test(Class.name, async () => {
      const expected = await workload(new (class extends Class {})(...args));
      for (const make of [
        (enhancer) => enhancer.create(...args),
        (enhancer) => new (enhancer.createClass())(...args),
      ]) {
        const seen = recorder();
        assert.equal(await workload(make(new Enhancer(Class, seen))), expected);
        assert.ok(seen.calls.length > 0, 'nothing was intercepted');
      }
    });
  }

  test('the calls that a built-in constructor makes are intercepted', () => {
    const seen = recorder();
    Enhancer.create(Set, seen, [1, 2]);
    Enhancer.create(Map, seen, [[1, 2]]);
    assert.equal(seen.calls, ['add', 'add', 'set']);
  });

  test('statics make instances of the generated class', async () => {
    const List = new Enhancer(Array, passThrough).createClass();
    const Task = new Enhancer(Promise, passThrough).createClass();
    assert.instance(List.from('ab'), List);
    assert.instance(Task.resolve(), Task);
    assert.equal(await Task.all([1, Task.resolve(2)]), [1, 2]);
  });

  test('an instance can be a function', () => {
    class Callable {
      constructor() {
        return Object.setPrototypeOf(() => 'called', new.target.prototype);
      }
      describe() {}
    }
    const callable = Enhancer.create(Callable, () => 'intercepted');
    assert.equal(
      [callable(), callable.describe(), Enhancer.getUserClass(callable)],
      ['called', 'intercepted', Callable],
    );
  });
});

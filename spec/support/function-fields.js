import { Enhancer } from 'cglib-ts';
import { functionFields } from 'cglib-ts/inspect';
import * as assert from 'uvu/assert';

/** `functionFields` must give `expected`, and `setFields` must then intercept each, for each list of arguments. */
export function assertFieldsWork(type, expected, argumentLists = [[], [true]]) {
  const names = functionFields(type);
  assert.equal(names, expected);
  for (const args of argumentLists) {
    const intercept = (obj, method, given, proxy) =>
      given[0] === 'probe' ? method.name : proxy.invokeSuper(obj, given);
    const instance = new Enhancer(type, [intercept]).setFields(names).create(...args);
    assert.equal(
      names.map((name) => instance[name]('probe')),
      expected,
    );
  }
}

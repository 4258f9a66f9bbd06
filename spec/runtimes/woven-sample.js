// This file is woven before it runs, to show that code woven at build time works in every runtime.
import { addWovenAdvisors } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { onBothBackends } from '../support/suites.js';

class Till {
  #total = 0;
  add = (price) => this.#record(price);

  static open() {
    return new Till();
  }

  get total() {
    return this.#total;
  }

  #record(price) {
    this.#total += price;
  }
}

onBothBackends('a module woven at build time', (test) => {
  test('takes advice on static, private, field and accessor members, and gives it up again', () => {
    const seen = [];
    const remove = addWovenAdvisors([{ pointcut: () => true, advice: { before: ({ name }) => seen.push(name) } }]);
    const till = Till.open();
    till.add(2);
    assert.is(till.total, 2);
    remove();
    till.add(3);
    assert.is(till.total, 5);
    assert.equal(seen, ['open', 'add', '#record', 'total']);
  });
});

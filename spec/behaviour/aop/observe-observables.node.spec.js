import { AsyncLocalStorage } from 'node:async_hooks';
import { Observable, Subject, config, firstValueFrom, lastValueFrom, map, of, take, throwError, toArray } from 'rxjs';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { observer, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { FAILED, defineWorker, error, gives } from '../../support/observing/worker.js';

onEveryWay('observe with stream, on an Observable', EVERY_WAY, (testWays) => {
  const test = (name, check) =>
    testWays(name, (create) => {
      const advice = observer({ stream: true, context: true });
      return check(create(defineWorker, advice), advice.ends);
    });

  test('it is the same object, not subscribed to, and ends when it completes', async (worker, ends) => {
    const source = of(1, 2);
    assert.is(worker.give(source), source);
    assert.equal(ends, []);
    assert.equal(await lastValueFrom(source.pipe(map(String), toArray())), ['1', '2']);
    assert.ok(ends.length === 1 && ends[0].value === source);
    assert.not.ok(Object.hasOwn(source, 'subscribe'));
  });

  test('its error is a failure, however it is subscribed to', async (worker, ends) => {
    const failing = () => throwError(() => error);
    const heard = [await rejectionOf(lastValueFrom(await worker.later(gives(failing()))))];
    worker.give(failing()).subscribe(undefined, (reason) => heard.push(reason));
    config.onUnhandledError = (reason) => heard.push(reason);
    worker.give(failing()).subscribe();
    await idle();
    config.onUnhandledError = null;
    assert.equal([heard, ends], [Array(3).fill(error), Array(3).fill(FAILED)]);
  });

  test('cancelling stops its source and ends the call', async (worker, ends) => {
    let count = 0;
    const counting = () =>
      new Observable((subscriber) => {
        for (count = 0; !subscriber.closed && count < 100;) subscriber.next(++count);
      });
    assert.equal([await lastValueFrom(worker.give(counting()).pipe(take(2))), count], [2, 2]);
    assert.equal([await firstValueFrom(worker.give(counting())), count], [1, 1]);
    const subject = new Subject();
    const subscription = worker.give(subject).subscribe();
    assert.is(ends.length, 2);
    subscription.unsubscribe();
    assert.equal([subject.observed, ends.map(({ ok }) => ok)], [false, [true, true, true]]);
  });

  test('with context, its work runs in that of the call and its subscriber in its own', (worker) => {
    const storage = new AsyncLocalStorage();
    const source = storage.run('call', () => worker.give(new Observable((it) => it.next(storage.getStore()))));
    const stores = [];
    storage.run('caller', () => source.subscribe((store) => stores.push(store, storage.getStore())));
    storage.disable();
    assert.equal(stores, ['call', 'caller']);
  });
});

import { errorMonitor, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Minipass } from 'minipass';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { rejectionOf, thrownBy } from '../../support/errors.js';
import { observer, onEveryWay } from '../../support/every-way.js';
import { WOVEN } from '../../support/node-ways.js';
import { FAILED, defineWorker, error, gives } from '../../support/observing/worker.js';
import { PROXIES, WITHOUT_PROXY } from '../../support/ways.js';

const WAYS = { ProxyFactory: PROXIES.ProxyFactory, advise: WITHOUT_PROXY.advise, ...WOVEN };

const failing = () =>
  new Readable({
    read() {
      this.destroy(error);
    },
  });

onEveryWay('observe with stream', WAYS, (testWays) => {
  const test = (name, check, options = { stream: true }) =>
    testWays(name, (create) => {
      const advice = observer(options);
      return check(create(defineWorker, advice), advice.ends);
    });
  const assertEndedWith = (ends, stream) => assert.ok(ends.length === 1 && ends.pop().value === stream);

  test('a readable ends once the caller has read it, and keeps no listener', async (worker, ends) => {
    const stream = Readable.from(['a', 'b']);
    assert.is(worker.give(stream), stream);
    await idle();
    assert.equal([stream.readableDidRead, stream.readableFlowing, ends], [false, null, []]);
    await once(stream.resume(), 'close');
    assertEndedWith(ends, stream);
    assert.equal(stream.eventNames(), []);
  });

  test('a writable ends when it has finished, and a duplex when both sides have', async (worker, ends) => {
    const sink = worker.give(new Writable({ write: (_chunk, _encoding, done) => done() }));
    await once(sink.end('a'), 'close');
    assertEndedWith(ends, sink);
    for (const duplex of [new PassThrough(), new Minipass()]) {
      worker.give(duplex).end('a');
      await idle();
      assert.equal(ends, []);
      assert.is(await text(duplex), 'a');
      await idle();
      assertEndedWith(ends, duplex);
    }
  });

  test('a stream that fails is a failure, also if a promise gave it', async (worker, ends) => {
    assert.is(await rejectionOf(text(worker.give(failing()))), error);
    assert.is(await rejectionOf(text(await worker.later(gives(failing())))), error);
    const missing = await rejectionOf(text(worker.give(createReadStream(new URL('missing', import.meta.url)))));
    await idle();
    assert.equal(ends, [FAILED, FAILED, { ok: false, error: missing }]);
  });

  test('a stream that is closed early is a failure, and one that has ended already is reported', async (worker, ends) => {
    const closed = worker.give(new PassThrough()).destroy();
    await idle();
    worker.give(closed);
    await idle();
    assert.equal(
      ends.map((outcome) => outcome.error.code),
      Array(2).fill('ERR_STREAM_PREMATURE_CLOSE'),
    );
  });

  test('an error that the program does not handle is still thrown', (worker, ends) => {
    const stream = worker.give(new PassThrough());
    assert.is(
      thrownBy(() => stream.emit('error', error)),
      error,
    );
    assert.equal(ends, [FAILED]);
  });

  test('a stream that many calls return has one set of listeners', async (worker, ends) => {
    const stream = Readable.from([]);
    for (let count = 0; count < 20; count++) worker.give(stream);
    assert.is(stream.listenerCount(errorMonitor), 1);
    await once(stream.resume(), 'close');
    assert.is(ends.length, 20);
  });

  test('a web stream stays unlocked, and ends when it has been read or fails', async (worker, ends) => {
    const stream = worker.give(new ReadableStream({ pull: (controller) => controller.close() }, { highWaterMark: 0 }));
    await idle();
    assert.equal([stream.locked, ends], [false, []]);
    await text(stream);
    await idle();
    assertEndedWith(ends, stream);
    await rejectionOf(text(worker.give(new ReadableStream({ pull: (controller) => controller.error(error) }))));
    await idle();
    assert.equal(ends, [FAILED]);
  });

  test('without the option a stream is a value', (worker, ends) => assertEndedWith(ends, worker.give(failing())), {});
});

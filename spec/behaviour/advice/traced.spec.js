import { setImmediate as nextTurn } from 'node:timers/promises';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { SpanStatusCode, context } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { traced } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import { defer, lastValueFrom, throwError } from 'rxjs';
import * as assert from 'uvu/assert';
import { rejectionOf, thrownBy } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { fail, lazy, warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

class Shop {
  run(work) {
    return work();
  }
  async runLater(work) {
    await nextTurn();
    return work();
  }
  async *runEach(work) {
    yield work();
  }
}

function tracedShop(options) {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test');
  const shop = new (advise(Shop, [traced({ tracer, ...options })]))();
  return { shop, tracer, spans: () => exporter.getFinishedSpans() };
}

describe('traced', (test) => {
  test.before(() => void context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable()));
  test.after(() => context.disable());

  test("nests the spans of a method's work under its own, however late that work runs", () =>
    forEach(
      {
        'Shop.run': (shop, work) => shop.run(() => lazy(work)),
        'Shop.runLater': (shop, work) => shop.runLater(work),
        'Shop.runEach': async (shop, work) => {
          for await (const value of shop.runEach(work)) void value;
        },
      },
      async (use, name) => {
        const { shop, tracer, spans } = tracedShop();
        await use(shop, () => tracer.startSpan('query').end());
        const [query, method] = spans();
        assert.equal([query.name, method.name, method.status.code], ['query', name, SpanStatusCode.UNSET]);
        assert.is(query.parentSpanContext.spanId, method.spanContext().spanId);
        assert.equal(method.attributes, { 'code.function.name': name });
      },
    ));

  test('records a failure by the conventions for errors, whatever was thrown', async () => {
    class OutOfStock extends Error {}
    const cases = [
      [new OutOfStock('no tea'), 'OutOfStock', 'no tea'],
      [new DOMException('late', 'TimeoutError'), 'TimeoutError', 'late'],
      ['text', '_OTHER', 'text'],
      [undefined, '_OTHER', 'undefined'],
      [Object.create(null), '_OTHER', 'an object'],
    ];
    for (const [error, type, message] of cases) {
      const { shop, spans } = tracedShop();
      assert.is(await rejectionOf(shop.runLater(() => Promise.reject(error))), error);
      const [{ status, attributes, events }] = spans();
      assert.equal([status, attributes['error.type']], [{ code: SpanStatusCode.ERROR, message }, type]);
      assert.is(events[0].attributes['exception.message'], message);
    }
  });

  test('gives the span the name of an error’s class, and none of its secrets', () => {
    class OutOfStock extends Error {}
    const { shop, spans } = tracedShop();
    const error = new OutOfStock('postgres://app:hunter2@db refused swordfish');
    assert.is(
      thrownBy(() =>
        shop.run(
          () => {
            throw error;
          },
          { password: 'swordfish' },
        ),
      ),
      error,
    );
    const [{ status, events }] = spans();
    assert.is(status.message, 'postgres://app:[redacted]@db refused [redacted]');
    assert.is(events[0].attributes['exception.type'], 'OutOfStock');
    assert.match(events[0].attributes['exception.stacktrace'], /refused \[redacted\]\n +at /);
    assert.not.match(JSON.stringify(events), /hunter2|swordfish/);
  });

  test('hides a secret among the keys of a thrown object', async () => {
    const { shop, spans } = tracedShop();
    await rejectionOf(shop.runLater(() => Promise.reject({ 'postgres://app:hunter2@db': 'down' })));
    assert.is(spans()[0].status.message, 'an object with postgres://app:[redacted]@db');
  });

  test('ends the span with a returned stream or Observable, and as a failure if that fails', async () => {
    const { shop, tracer, spans } = tracedShop();
    const error = new Error('broke');
    const stream = await shop.runLater(() => new Readable({ read: () => stream.destroy(error) }));
    const query = () => (tracer.startSpan('query').end(), throwError(() => error));
    const observable = shop.run(() => defer(query));
    assert.equal(spans(), []);
    assert.is(await rejectionOf(text(stream)), error);
    assert.is(await rejectionOf(lastValueFrom(observable)), error);
    assert.equal(
      spans().map(({ name, status }) => [name, status.message]),
      [
        ['Shop.runLater', 'broke'],
        ['query', undefined],
        ['Shop.run', 'broke'],
      ],
    );
    assert.is(spans()[1].parentSpanContext.spanId, spans()[2].spanContext().spanId);
  });

  test('adds the attributes of a call, without their secrets', async () => {
    const { shop, spans } = tracedShop({ attributes: ({ method, args }) => ({ member: method.name, ...args[1]() }) });
    const given = { 'api.key': 'k', urls: ['/a?token=t'], 'session.id': 's', input_tokens: 5 };
    shop.run(Number, () => given);
    const warnings = await warningsDuring(() => assert.is(shop.run(Number, fail), 0));
    const usual = { 'code.function.name': 'Shop.run' };
    assert.equal(
      spans().map(({ attributes }) => attributes),
      [{ ...usual, ...given, member: 'run', 'api.key': '[redacted]', urls: ['/a?token=[redacted]'] }, usual],
    );
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_TRACE'],
    );
    assert.is(thrownBy(() => tracedShop({ attributes: {} })).code, 'INVALID_ARGUMENT');
  });

  test('records durations in seconds, with a meter', async () => {
    class Reader extends MetricReader {}
    const reader = new Reader();
    const { shop } = tracedShop({ meter: new MeterProvider({ readers: [reader] }).getMeter('test') });
    shop.run(Number);
    shop.run(Number);
    thrownBy(() => shop.run(fail));
    const [{ descriptor, dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    assert.equal([descriptor.name, descriptor.unit], ['code.function.duration', 's']);
    assert.equal(
      dataPoints.map(({ attributes, value }) => [attributes, value.count]),
      [
        [{ 'code.function.name': 'Shop.run' }, 2],
        [{ 'code.function.name': 'Shop.run', 'error.type': 'Error' }, 1],
      ],
    );
  });

  test('ends the span and fails no call if the telemetry throws', async () => {
    const { shop, spans } = tracedShop({ meter: { createHistogram: () => ({ record: () => fail() }) } });
    const warnings = await warningsDuring(() => assert.is(shop.run(Number), 0));
    assert.equal([warnings.map(({ code }) => code), spans().length], [['CGLIB_TRACE'], 1]);
  });
});

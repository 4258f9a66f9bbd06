// OpenTelemetry spans for every method of a class, however the method delivers its result.
// Run: npx tsc -p docs/examples && node docs/examples/dist/tracing.js
import { setTimeout as sleep } from 'node:timers/promises';
import { SpanStatusCode, context, type Span } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { traced } from 'cglib-ts/advice';
import { instrument, type Advice, type Outcome } from 'cglib-ts/aop';

// Without a context manager, spans do not nest.
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const exporter = new InMemorySpanExporter();
const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
const tracer = provider.getTracer('shop');

/** `traced` cannot tell an error-first callback from a listener, so methods that take one get advice of their own. */
const untilCallback: Advice = {
  invoke: (call) =>
    tracer.startActiveSpan(`${call.method}`, (span) =>
      call.observe((outcome) => end(span, outcome), { callback: true, context: true }),
    ),
};

function end(span: Span, outcome: Outcome): void {
  if (!outcome.ok) span.setStatus({ code: SpanStatusCode.ERROR }).recordException(outcome.error as Error);
  span.end();
}

const PRICES = new Map([['tea', 3]]);

function lookUp(item: string): number {
  const price = PRICES.get(item);
  if (price === undefined) throw new Error(`no ${item}`);
  return price;
}

/** Five ways to give a price. */
class Catalogue {
  price(item: string): number {
    return lookUp(item);
  }

  async fetchPrice(item: string): Promise<number> {
    await sleep(1);
    return this.price(item);
  }

  async *streamPrices(items: string[]): AsyncGenerator<number> {
    for (const item of items) yield this.price(await sleep(1, item));
  }

  /** Like a query builder, it does nothing until it is awaited. */
  queryPrice(item: string): PromiseLike<number> {
    return { then: (onValue, onError) => this.fetchPrice(item).then(onValue, onError) };
  }

  readPrice(item: string, done: (error: unknown, price?: number) => void): void {
    sleep(1, item)
      .then(lookUp)
      .then((price) => done(null, price), done);
  }
}

class Shop {
  constructor(private readonly catalogue: Catalogue) {}

  /** Asks in every way, and counts the answers. */
  async quote(item: string): Promise<number> {
    const { catalogue } = this;
    const ways = [
      () => catalogue.price(item),
      () => catalogue.fetchPrice(item),
      async () => {
        for await (const price of catalogue.streamPrices(['tea', item])) void price;
      },
      () => catalogue.queryPrice(item),
      () =>
        new Promise((resolve, reject) =>
          catalogue.readPrice(item, (error, price) => (error ? reject(error) : resolve(price))),
        ),
    ];
    let answers = 0;
    for (const ask of ways) {
      try {
        await ask();
        answers++;
      } catch {
        // The span has the error, although the caller goes on.
      }
    }
    return answers;
  }
}

instrument(Shop, [traced({ tracer })]);
instrument(Catalogue, [
  traced({ tracer, pointcut: '!execution(*.read*(..))' }),
  { pointcut: 'execution(*.read*(..))', advice: untilCallback },
]);

// The two calls overlap, and each keeps its own spans.
const shop = new Shop(new Catalogue());
const answers = await Promise.all([shop.quote('tea'), shop.quote('cake')]);
console.log(`answers: ${answers.join(', ')}`);

await provider.forceFlush();
const spans = exporter.getFinishedSpans();

function treesUnder(parentId: string | undefined, indent: string): string[] {
  return spans
    .filter((span) => span.parentSpanContext?.spanId === parentId)
    .map((span) => {
      const failure = span.status.code === SpanStatusCode.ERROR && span.events[0].attributes?.['exception.message'];
      const line = `${indent}${span.name}${failure ? ` failed: ${failure}` : ''}`;
      return [line, ...treesUnder(span.spanContext().spanId, `${indent}  `)].join('\n');
    });
}

// Either call may end first.
console.log(treesUnder(undefined, '').sort().join('\n'));
await provider.shutdown();

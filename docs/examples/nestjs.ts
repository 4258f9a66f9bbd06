// A NestJS order service on PGlite, with all of the ready-made advice.
// Run: npx tsc -p docs/examples && node docs/examples/dist/nestjs.js
import 'reflect-metadata';
import { AsyncLocalStorage } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import { PGlite } from '@electric-sql/pglite';
import { Body, ConflictException, Controller, ForbiddenException, Get, Inject, Injectable } from '@nestjs/common';
import { Module, Param, Post, type OnApplicationShutdown } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { context } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { CacheEvict, Cacheable, Resilient, Secured, Transactional } from 'cglib-ts/advice';
import { cached, logged, resilient, secured, timed, traced, transactional, type LogRecord } from 'cglib-ts/advice';
import { AopModule } from 'cglib-ts/nestjs';
import { TimeoutStrategy, handleType, retry, timeout, wrap } from 'cockatiel';

// The database

async function openDatabase(): Promise<PGlite> {
  const db = await PGlite.create();
  await db.exec(`
    CREATE TABLE stock (item text PRIMARY KEY, count integer NOT NULL);
    CREATE TABLE orders (id text PRIMARY KEY, customer text NOT NULL, item text NOT NULL);
    INSERT INTO stock VALUES ('tea', 1);
  `);
  return db;
}

const createTx = (db: PGlite) => transactional({ connection: db, begin: (work) => db.transaction(work) });
type Tx = ReturnType<typeof createTx>;
const TX = Symbol('transactions');

@Module({
  providers: [
    { provide: PGlite, useFactory: openDatabase },
    { provide: TX, useFactory: createTx, inject: [PGlite] },
  ],
  exports: [TX],
})
class DatabaseModule implements OnApplicationShutdown {
  constructor(private readonly db: PGlite) {}

  onApplicationShutdown(): Promise<void> {
    return this.db.close();
  }
}

// The services

interface Order {
  /** The client chooses it, so that a retry can never place an order twice. */
  id: string;
  customer: string;
  item: string;
  card: string;
}

class GatewayBusy extends Error {}

/** Stands in for a payment gateway, which is busy the first time. A real one is given the id to recognise a retry. */
@Injectable()
class PaymentService {
  #isBusy = true;

  async charge(payment: Pick<Order, 'id' | 'card'>): Promise<string> {
    const wasBusy = this.#isBusy;
    this.#isBusy = false;
    if (wasBusy) throw new GatewayBusy('try again');
    return `paid ${payment.id}`;
  }
}

@Injectable()
class StockService {
  constructor(@Inject(TX) private readonly tx: Tx) {}

  @Transactional({ propagation: 'mandatory' })
  async take(item: string): Promise<void> {
    const statement = 'UPDATE stock SET count = count - 1 WHERE item = $1 AND count > 0';
    const { affectedRows } = await this.tx.current().query(statement, [item]);
    if (affectedRows === 0) throw new ConflictException(`no ${item} left`);
  }
}

const whileBusy = wrap(retry(handleType(GatewayBusy), { maxAttempts: 2 }), timeout(30_000, TimeoutStrategy.Aggressive));

@Injectable()
class OrderService {
  constructor(
    @Inject(TX) private readonly tx: Tx,
    private readonly stock: StockService,
    private readonly payments: PaymentService,
  ) {}

  /** Each attempt has its own transaction, so a failed payment puts the item back. */
  @Secured('clerk')
  @CacheEvict({ name: 'counts', key: (order) => order.customer })
  @Resilient(whileBusy)
  @Transactional()
  async place({ id, customer, item, card }: Order): Promise<void> {
    await this.tx.current().query('INSERT INTO orders VALUES ($1, $2, $3)', [id, customer, item]);
    await this.stock.take(item);
    await this.payments.charge({ id, card });
    this.tx.afterCommit(() => console.log(`  email to ${customer}`));
  }

  @Cacheable({ name: 'counts', ttl: 60_000 })
  async count(customer: string): Promise<number> {
    console.log('  asking the database');
    const { rows } = await this.tx.current().query('SELECT id FROM orders WHERE customer = $1', [customer]);
    return rows.length;
  }
}

@Controller('orders')
class OrderController {
  constructor(private readonly orders: OrderService) {}

  @Post()
  place(@Body() order: Order): Promise<void> {
    return this.orders.place(order);
  }

  @Get('count/:customer')
  count(@Param('customer') customer: string): Promise<number> {
    return this.orders.count(customer);
  }
}

// The advice

const role = new AsyncLocalStorage<unknown>();

function checkRole(needed: string): true {
  if (role.getStore() !== needed) throw new ForbiddenException();
  return true;
}

function printCall(call: LogRecord): void {
  console.log(`  ${call.method}(${JSON.stringify(call.args[0])}) ${call.ok ? 'ok' : `failed: ${call.error}`}`);
}

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const exporter = new InMemorySpanExporter();
const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('shop');
const timing = timed({ pointcut: 'target(*Service)' });

@Module({
  imports: [
    DatabaseModule,
    AopModule.forRootAsync({
      imports: [DatabaseModule],
      inject: [TX],
      useFactory: (tx: Tx) => ({
        // The start fails if one of these has matched nothing.
        strict: true,
        advisors: [
          traced({ tracer, pointcut: 'target(*Service)' }),
          logged({ pointcut: 'target(PaymentService) || target(StockService)', redact: ['card'], log: printCall }),
          timing,
          secured(checkRole),
          cached(),
          resilient(),
          tx,
        ],
      }),
    }),
  ],
  controllers: [OrderController],
  providers: [OrderService, PaymentService, StockService],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
// A real application takes the role from a session or a token, and validates the body with a pipe.
app.use((request: IncomingMessage, _: unknown, next: () => void) => role.run(request.headers['x-role'], next));
await app.listen(0, '127.0.0.1');

// A client

async function send(who: string, path: string, order?: Order): Promise<void> {
  const method = order ? 'POST' : 'GET';
  console.log(`${method} ${path} as ${who}`);
  const headers = { 'x-role': who, 'content-type': 'application/json' };
  const response = await fetch((await app.getUrl()) + path, { method, headers, body: JSON.stringify(order) });
  const text = await response.text();
  console.log(`  -> ${response.status} ${(response.ok && text) || response.statusText}`);
}

const order = { id: 'A1', customer: 'ada', item: 'tea', card: '4242 4242 4242 4242' };
await send('guest', '/orders/count/ada');
await send('guest', '/orders', order);
await send('clerk', '/orders', order);
await send('clerk', '/orders', { ...order, id: 'A2' });
await send('guest', '/orders/count/ada');
await send('guest', '/orders/count/ada');

const spans = exporter.getFinishedSpans();
const { traceId } = spans.find(({ name }) => name === 'PaymentService.charge')!.spanContext();
const trace = spans.filter((span) => span.spanContext().traceId === traceId).map(({ name }) => name);
console.log(`spans of the first order: ${trace.join(', ')}`);

const rows = timing.report().map(({ method, calls, failures }) => `${method}: ${calls} calls, ${failures} failed`);
console.log(rows.sort().join('\n'));

await app.close();

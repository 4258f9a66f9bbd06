// A NestJS application on TypeORM and PostgreSQL, under 200 concurrent orders.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NestFactory } from '@nestjs/core';
import { DataSource } from 'typeorm';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { HOST } from '../support/loopback.js';
import { ROOT } from '../support/processes.js';
import { describe } from '../support/suites.js';

const FOLDER = join(ROOT, 'fixtures/advice');
const STOCK = { tea: 1000, cake: 60, jam: 0 };

function importService() {
  const source = readFileSync(join(FOLDER, 'order-service.ts'), 'utf8');
  const compilerOptions = {
    target: 'es2022',
    module: 'esnext',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const output = join(FOLDER, 'dist/order-service.js');
  mkdirSync(join(FOLDER, 'dist'), { recursive: true });
  writeFileSync(output, ts.transpileModule(source, { compilerOptions }).outputText);
  return import(pathToFileURL(output));
}

describe('a NestJS order service on TypeORM', (test) => {
  test('keeps the stock and the orders consistent under 200 concurrent orders, of which some fail', async () => {
    const { ShopModule, Stock, Order } = await importService();
    const app = await NestFactory.create(ShopModule, { logger: false, abortOnError: false });
    try {
      await app.listen(0, HOST);
      const { manager } = app.get(DataSource);
      await manager.clear(Order);
      await manager.save(
        Stock,
        Object.entries(STOCK).map(([item, count]) => ({ item, count })),
      );
      const orders = Array.from({ length: 200 }, (_, id) => ({
        id,
        item: Object.keys(STOCK)[id % 3],
        count: 1 + (id % 4),
        card: id % 5 === 0 ? 'declined' : 'good',
      }));
      const url = `${await app.getUrl()}/orders`;
      const post = (order) =>
        fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(order) });
      const statuses = (await Promise.all(orders.map(post))).map(({ status }) => status);

      assert.equal([...new Set(statuses)].sort(), [201, 402, 409]);
      const accepted = orders.filter(({ id }) => statuses[id] === 201);
      assert.equal(
        (await manager.find(Order, { order: { id: 'ASC' } })).map((row) => ({ ...row })),
        accepted,
      );
      for (const [item, atFirst] of Object.entries(STOCK)) {
        const sold = accepted.reduce((sum, order) => sum + (order.item === item ? order.count : 0), 0);
        assert.is((await manager.findOneBy(Stock, { item })).count, atFirst - sold, item);
      }
    } finally {
      await app.close();
    }
  });
});

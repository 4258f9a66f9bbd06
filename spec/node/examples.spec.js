import * as assert from 'uvu/assert';
import { runNode } from '../support/processes.js';
import { describe } from '../support/suites.js';

const OUTPUTS = {
  transactions: `
commit   transfer(ada, grace, 30)
balances: ada 70, grace 30
rollback transfer(ada, grace, 500)
refused: new row for relation "account" violates check constraint "account_balance_check"
balances: ada 70, grace 30
rollback transferTwice(ada, grace, 40)
refused
balances: ada 70, grace 30
commit   transfer(ada, grace, 50)
rollback transfer(ada, grace, 40)
commit   transfer(ada, grace, 20)
overlapping: fulfilled, rejected, fulfilled
balances: ada 0, grace 100
commit   transfer(grace, ada, 10)
balances: ada 10, grace 90
`,
  'http-client': `
POST /v1/users -> 201
  user 1 is Ada
GET /v1/users?name=Ad -> 200
  user 1 is Ada
GET /v1/users?name=Q%26A -> 200
GET /v1/users -> 200
  user 1 is Ada
GET /v1/users/1 -> 503
GET /v1/users/1 -> 503
GET /v1/users/1 -> 200
  user 1 is Ada
GET /v1/users/2 -> 404
  failed with HTTP 404
GET /v1/users/1 -> 503
GET /v1/users/1 -> 503
GET /v1/users/1 -> 503
  failed with HTTP 503
POST /v1/users -> 503
  failed with HTTP 503
`,
  tracing: `
answers: 5, 0
Shop.quote
  Catalogue.price
  Catalogue.fetchPrice
    Catalogue.price
  Catalogue.streamPrices
  Catalogue.queryPrice
  Catalogue.readPrice
Shop.quote
  Catalogue.price failed: no cake
  Catalogue.fetchPrice failed: no cake
    Catalogue.price failed: no cake
  Catalogue.streamPrices failed: no cake
  Catalogue.queryPrice failed: no cake
  Catalogue.readPrice failed: no cake
`,
  nestjs: `
GET /orders/1 as guest
  OrderController.show(1)
  OrderService.find(1)
  OrderStore.read(1)
  -> 200 tea
DELETE /orders/1 as guest
  -> 403 Forbidden
DELETE /orders/1 as admin
  OrderController.cancel(1)
  OrderService.cancel(1)
  OrderService.find(1)
  OrderStore.read(1)
  OrderStore.delete(1)
  -> 200 cancelled tea
GET /orders/1 as guest
  OrderController.show(1)
  OrderService.find(1)
  OrderStore.read(1)
  -> 404 Not Found
`,
};

describe('the examples', (test) => {
  test('type-check and compile', () => {
    assert.is(runNode(['node_modules/typescript/bin/tsc', '-p', 'docs/examples']).stdout, '');
  });

  for (const [name, output] of Object.entries(OUTPUTS)) {
    test(`${name} prints what happens`, () => {
      assert.fixture(runNode([`docs/examples/dist/${name}.js`]).stdout, output.trimStart());
    });
  }
});

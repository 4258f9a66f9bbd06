import * as assert from 'uvu/assert';
import { runNode } from '../support/processes.js';
import { describe } from '../support/suites.js';

const OUTPUTS = {
  transactions: `
sent 30 from ada to grace
balances: ada 70, grace 30
refused: new row for relation "account" violates check constraint "account_balance_check"
balances: ada 70, grace 30
refused
balances: ada 70, grace 30
sent 50 from ada to grace
sent 20 from ada to grace
overlapping: fulfilled, rejected, fulfilled
balances: ada 0, grace 100
NOT_ADVISED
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
    Catalogue.price
    Catalogue.price
  Catalogue.queryPrice
    Catalogue.fetchPrice
      Catalogue.price
  Catalogue.readPrice
Shop.quote
  Catalogue.price failed: no cake
  Catalogue.fetchPrice failed: no cake
    Catalogue.price failed: no cake
  Catalogue.streamPrices failed: no cake
    Catalogue.price
    Catalogue.price failed: no cake
  Catalogue.queryPrice failed: no cake
    Catalogue.fetchPrice failed: no cake
      Catalogue.price failed: no cake
  Catalogue.readPrice failed: no cake
`,
  nestjs: `
GET /orders/count/ada as guest
  asking the database
  -> 200 0
POST /orders as guest
  -> 403 Forbidden
POST /orders as clerk
  StockService.take("tea") ok
  PaymentService.charge({"id":"A1","card":"[redacted]"}) failed: GatewayBusy: try again
  StockService.take("tea") ok
  PaymentService.charge({"id":"A1","card":"[redacted]"}) ok
  email to ada
  -> 201 Created
POST /orders as clerk
  StockService.take("tea") failed: ConflictException: no tea left
  -> 409 Conflict
GET /orders/count/ada as guest
  asking the database
  -> 200 1
GET /orders/count/ada as guest
  -> 200 1
spans of the first order: StockService.take, PaymentService.charge, StockService.take, PaymentService.charge, OrderService.place
OrderService.count: 3 calls, 0 failed
OrderService.place: 3 calls, 2 failed
PaymentService.charge: 2 calls, 1 failed
StockService.take: 3 calls, 1 failed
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

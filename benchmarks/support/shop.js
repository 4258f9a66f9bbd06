// The project that suites/monitor.js has the command look at: a route, services, repositories and helper functions.
// A request makes 16 calls, and does no I/O of its own.

const PRODUCTS = Array.from({ length: 100 }, (_, id) => ({ id, name: `Product ${id}`, cents: 100 + id * 7 }));

function parseId(text) {
  const id = Number(text);
  if (!Number.isInteger(id)) throw new RangeError(`${text} is no id`);
  return id;
}

const taxOn = (cents) => Math.round(cents / 5);

const customers = {
  async find(id) {
    return { id, name: `Customer ${id}`, discount: id % 3 };
  },
};

class ProductRepository {
  async find(id) {
    return { ...PRODUCTS[id % PRODUCTS.length] };
  }
}

class PriceService {
  #products = new ProductRepository();

  async quote(id, customer) {
    const product = await this.#products.find(id);
    const net = this.#discounted(product.cents, customer);
    return net + taxOn(net);
  }

  #discounted(cents, { discount }) {
    return cents - discount * 10;
  }
}

class OrderService {
  #prices = new PriceService();

  async total(id) {
    const customer = await customers.find(id);
    const quotes = await Promise.all([id, id + 1, id + 2].map((item) => this.#prices.quote(item, customer)));
    return quotes.reduce((sum, quote) => sum + quote);
  }
}

const orders = new OrderService();

/** Each gives an HTTP server that listens on loopback. */
export const servers = {
  async express() {
    const app = (await import('express')).default();
    app.get('/orders/:id', async (request, response) => {
      response.json({ total: await orders.total(parseId(request.params.id)) });
    });
    return new Promise((resolve) => {
      const server = app.listen(0, '127.0.0.1', () => resolve(server));
    });
  },
  async fastify() {
    const app = (await import('fastify')).default();
    app.get('/orders/:id', async (request) => ({ total: await orders.total(parseId(request.params.id)) }));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
};

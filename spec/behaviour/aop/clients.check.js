// Real clients against servers on loopback: advice that only looks changes nothing, and `observe` sees each failure.
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { ClassLoader } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { CLIENTS } from '../../support/clients.js';
import { compare } from '../../support/comparing.js';
import { forEach } from '../../support/every-way.js';
import { fakeApi } from '../../support/fake-api.js';
import { HOST, fakeRedis, serving } from '../../support/fake-servers.js';
import { runNode } from '../../support/processes.js';
import { HOT_AFTER, describe } from '../../support/suites.js';
import { UNWOVEN } from '../../support/ways.js';

/** A way makes its object with `new`, and a constructor may give one that exists. */
const onClient = (way, loader) => async (client, advice, use) => {
  const [cleanups, usual] = [[], ClassLoader.default];
  function Client() {
    return client;
  }
  ClassLoader.default = loader;
  try {
    return await use(UNWOVEN[way](() => Client, [{ advice }], cleanups));
  } finally {
    ClassLoader.default = usual;
    for (const cleanup of cleanups) cleanup();
  }
};

/** A member is called a few times under each advice, so with the first loader it runs both cold and hot. */
const LOADERS = { warming: new ClassLoader({ [HOT_AFTER]: 1 }), closures: new ClassLoader({ codegen: false }) };
const ways = Object.fromEntries(
  ['ProxyFactory', 'instrument on the object'].flatMap((way) =>
    Object.entries(LOADERS).map(([name, loader]) => [`${way}, ${name}`, onClient(way, loader)]),
  ),
);

const settings = { ways, options: { callback: true } };

describe('advice on real clients', (test) => {
  let db, postgres;
  test.before(async () => {
    db = await PGlite.create();
    postgres = new PGLiteSocketServer({ db, host: HOST, port: 0, maxConnections: 2 });
    await postgres.start();
  });
  test.after(async () => {
    await postgres.stop();
    await db.close();
  });

  const withPorts = (use) =>
    serving(fakeApi(), (http) =>
      serving(fakeRedis(), (redis) => use({ http, redis, postgres: Number(postgres.getServerConn().split(':')[1]) })),
    );

  for (const [name, { connect, close, uses, unobserved = {} }] of Object.entries(CLIENTS)) {
    test(`${name} gives the same results and errors, and observe sees its failures`, () =>
      withPorts(async (ports) => {
        const client = await connect(ports);
        try {
          await forEach(uses, (use) => compare(client, use, { ...settings, isObserved: true }));
          await forEach(unobserved, (use) => compare(client, use, { ...settings, isObserved: false }));
        } finally {
          await close?.(client);
        }
      }));
  }

  test('so do they with their own classes woven', () => {
    const compared = runNode(['fixtures/aop/woven-clients.js']).stdout.trim().split('\n');
    assert.equal(compared, ['ky', 'got', 'axios', 'stripe', 'openai', 'ioredis', 'lru-cache']);
  });
});

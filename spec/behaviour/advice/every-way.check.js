// All ready-made advisors together, by every way of advising, under each compiler and style of decorators.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { handleAll, retry } from 'cockatiel';
import * as advice from 'cglib-ts/advice';
import { annotatedWith } from 'cglib-ts/aop';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { DECORATOR_COMPILERS } from '../../support/decorator-compilers.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { forEach } from '../../support/every-way.js';
import { NEST_WAY } from '../../support/nest.js';
import { SOURCE_WAYS } from '../../support/node-ways.js';
import { ROOT } from '../../support/processes.js';
import { fakeDatabase } from '../../support/ready-made.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN } from '../../support/ways.js';
import { importSource } from '../../support/weaving.js';

const SOURCE = readFileSync(join(ROOT, 'fixtures/advice/shop.ts'), 'utf8');

const WAYS = { ...UNWOVEN, ...NEST_WAY, woven: SOURCE_WAYS['woven, with the advisors first'] };

function setUp() {
  const database = fakeDatabase();
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test');
  const roles = new Set(['clerk', 'reader']);
  const lines = [];
  const timing = advice.timed();
  const advisors = [
    database.tx,
    advice.cached(),
    timing,
    advice.resilient(),
    advice.traced({ tracer }),
    advice.secured((role) => roles.has(role)),
    advice.logged({ log: ({ method, ok }) => lines.push(`${method} ${ok}`) }),
  ];
  return { ...database, advisors, roles, lines, timing, spans: () => exporter.getFinishedSpans() };
}

for (const [style, compileSource] of DECORATOR_COMPILERS) {
  const source = compileSource(SOURCE);

  /** `check` gets the set-up, a function that gives an advised object of a class of the fixture, and the way's name. */
  const byEveryWay = (check) => () =>
    forEach(WAYS, async (way, name) => {
      const { defineShop } = await importSource(name === 'woven' ? weave(source).code : source);
      const world = setUp();
      const classes = defineShop(advice, retry(handleAll, { maxAttempts: 1 }), world.write);
      const cleanups = [];
      try {
        await check(
          world,
          (className, advisors = world.advisors) => way(() => classes[className], advisors, cleanups),
          name,
        );
      } finally {
        for (const cleanup of cleanups) await cleanup();
      }
    });

  onBothBackends(`the ready-made advice, with ${style}`, (test) => {
    test(
      'nests in its own order',
      byEveryWay(async ({ roles, rows, events, lines, spans, timing }, create) => {
        const shop = await create('Shop');
        assert.equal([shop.total('ada'), shop.total('ada')], ['ada 1', 'ada 1']);
        await shop.place('ada');
        assert.is(shop.total('ada'), 'ada 2');
        roles.clear();
        throwsCode(() => shop.total('ada'), 'ACCESS_DENIED');
        await rejectsCode(shop.place('ada'), 'ACCESS_DENIED');

        assert.equal([rows, events], [['ada 2'], ['begin', 'rollback', 'begin', 'commit']]);
        const calls = ['total true', 'total true', 'place true', 'total true', 'total false', 'place false'];
        assert.equal(
          lines,
          calls.map((call) => `Shop.${call}`),
        );
        assert.equal(
          spans().map(({ name, status }) => `${name} ${status.code === 0}`),
          lines,
        );
        const counts = timing.report().map(({ method, calls, failures }) => [method, calls, failures]);
        assert.equal(counts.sort(), [
          ['Shop.place', 2, 1],
          ['Shop.total', 4, 1],
        ]);
      }),
    );

    test(
      "takes a class's mark for its members, unless they have their own",
      byEveryWay(async ({ roles, rows, events }, create) => {
        const ledger = await create('Ledger');
        await ledger.add('a');
        assert.is(ledger.title, 'ledger');
        await rejectsCode(ledger.correct(), 'ACCESS_DENIED');
        roles.clear();
        roles.add('auditor');
        await rejectsCode(ledger.add('b'), 'ACCESS_DENIED');
        await rejectsCode(ledger.correct(), 'WRONG_PROPAGATION');
        throwsCode(() => ledger.title, 'ACCESS_DENIED');
        assert.equal([rows, events], [['a'], ['begin', 'commit']]);
      }),
    );

    test(
      'runs no marked body without its own advisor',
      byEveryWay(async ({ advisors, rows }, create, way) => {
        const lookalike = { pointcut: annotatedWith(advice.Secured), advice: { before() {} } };
        const shop = () => create('Shop', [...advisors.filter(({ name }) => name !== 'secured'), lookalike]);
        if (way === 'NestJS') return rejectsCode(shop(), 'NOT_ADVISED', '@Secured');
        const unsecured = await shop();
        throwsCode(() => unsecured.total('ada'), 'NOT_ADVISED', '@Secured');
        await rejectsCode(unsecured.place('ada'), 'NOT_ADVISED', '@Secured');
        assert.equal(rows, []);
      }),
    );
  });
}

import { transformSync } from '@babel/core';
import { runInNewContext, runInThisContext } from 'node:vm';
import ts from 'typescript';
import { Enhancer, named, or } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { labelOf, recorder } from '../../support/call-recorder.js';
import { ROOT } from '../../support/processes.js';
import { onBothBackends } from '../../support/suites.js';

const SOURCE = `
  class Shape {
    sides = 4;
    describe = () => this.sides + ' sides';
    constructor(size) { this.resize(size); }
    static unit() { return new this(1); }
    resize(size) { this.size = size; }
    get area() { return this.size * this.size; }
    set area(area) { this.resize(Math.sqrt(area)); }
  }
  class Tile extends Shape {
    resize(size) { super.resize(Math.round(size)); }
  }
  Tile;
`;

function babel(loose) {
  const plugins = ['class-properties', 'classes'].map((name) => [`@babel/plugin-transform-${name}`, { loose }]);
  return transformSync(SOURCE, { plugins, cwd: ROOT, configFile: false, babelrc: false }).code;
}

function loadCompiled(code) {
  assert.not.match(code, 'class Tile');
  return runInThisContext(`(() => { ${code}; return Tile; })()`);
}

const ORIGINS = {
  'TypeScript for ES5': () =>
    loadCompiled(ts.transpile(SOURCE, { target: ts.ScriptTarget.ES5, ignoreDeprecations: '6.0' })),
  Babel: () => loadCompiled(babel(false)),
  'Babel in loose mode': () => loadCompiled(babel(true)),
  'another realm': () => runInNewContext(SOURCE),
};

onBothBackends('classes that were compiled down or come from another realm', (test) => {
  for (const [origin, load] of Object.entries(ORIGINS)) {
    test(origin, () => {
      const Tile = load();
      const offered = [];
      const seen = recorder();
      const enhancer = new Enhancer(Tile, seen)
        .setFields(['describe'])
        .setCallbackFilter((method) => (offered.push(`${method.declaringClass.name} ${labelOf(method)}`), 0));
      const tile = enhancer.create(2.2);
      assert.equal([...new Set(offered)], ['Tile resize', 'Shape get area', 'Shape set area', 'Tile describe']);
      tile.area = 10;
      const detached = tile.describe;
      assert.equal([tile.area, detached(), Object.keys(tile)], [9, '4 sides', Object.keys(new Tile(1))]);
      assert.is(enhancer.createClass().unit().size, 1);
      assert.equal(seen.calls, ['resize', 'set area', 'resize', 'get area', 'describe', 'resize']);
    });
  }

  test('the built-ins and async methods of another realm', async () => {
    const Cache = runInNewContext('(class extends Map { async load(key) { return this.get(key); } })');
    const seen = recorder();
    const cache = new Enhancer(Cache)
      .route(
        or((method) => method.isAsync, named(runInNewContext('/^set$/'))),
        seen,
      )
      .create([['a', 1]]);
    assert.equal([await cache.load('a'), seen.calls], [1, ['set', 'load']]);
  });

  test('a function that is written to work without new', () => {
    function Legacy(id) {
      if (!(this instanceof Legacy)) return new Legacy(id);
      this.id = id;
    }
    Legacy.prototype = Object.create({
      show() {
        return this.id;
      },
    });
    const seen = recorder();
    assert.equal([Enhancer.create(Legacy, seen, 7).show(), seen.calls], [7, ['show']]);
  });
});

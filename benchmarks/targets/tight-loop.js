// The targets for a single operation, repeated until it is fully optimised.
import { figureOf, ratio } from './measures.js';

const PLAIN_CALLS = ['two', 'none', 'six', 'defaults', 'rest', 'getter', 'symbol', 'instances'];
const METHOD_CALLS = PLAIN_CALLS.filter((row) => row !== 'getter');

const ON_NODE_20 = [
  {
    text: 'Intercepted call ÷ hand-written subclass',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: ratio('cglib', 'hand'),
    atMost: 1.5,
  },
  {
    text: 'Caching ES Proxy ÷ intercepted call',
    suite: 'enhancer',
    rows: METHOD_CALLS,
    of: ratio('caching', 'cglib'),
    atLeast: 6,
  },
  {
    text: 'Usual ES Proxy ÷ intercepted call',
    suite: 'enhancer',
    rows: METHOD_CALLS,
    of: ratio('usual', 'cglib'),
    atLeast: 25,
  },
  {
    text: 'Bytes allocated per intercepted call',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: figureOf('cglib', 'bytes'),
    atMost: 0.1,
  },
  { text: 'NoOp ÷ direct call', suite: 'enhancer', rows: ['two'], of: ratio('noop', 'direct'), atMost: 1.1 },
  {
    text: 'Caching ES Proxy ÷ closure back end',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: ratio('caching', 'closures'),
    atLeast: 1,
  },
  { text: '`new` on `createClass()` ÷ plain `new`', suite: 'creation', of: ratio('createClass', 'plain'), atMost: 2 },
  { text: 'Repeated `create()` ÷ plain `new`', suite: 'creation', of: ratio('create', 'plain'), atMost: 25 },
  { text: 'Time for 10 times the methods', suite: 'generation', growthOf: 'time', atMost: 15 },
  { text: 'Memory for 10 times the methods', suite: 'generation', growthOf: 'memory', atMost: 15 },
  {
    text: 'before + afterReturning ÷ hand-written wrapper',
    suite: 'advice',
    rows: ['two'],
    of: ratio('cglib', 'hand'),
    atMost: 1.5,
  },
  {
    text: 'ES Proxy chain ÷ chain with around, alone',
    suite: 'advice',
    rows: ['around'],
    mode: 'alone',
    of: ratio('caching', 'cglib'),
    atLeast: 10,
  },
  {
    text: 'ES Proxy chain ÷ chain with around, crowded',
    suite: 'advice',
    rows: ['around'],
    mode: 'crowded',
    of: ratio('caching', 'cglib'),
    atLeast: 2.5,
  },
  { text: 'Caching ES Proxy ÷ interface proxy', suite: 'interfaces', of: ratio('caching', 'cglib'), atLeast: 6 },
  {
    text: 'Woven member without advice ÷ original',
    suite: 'woven-calls',
    rows: ['method', 'private', 'static', 'field'],
    of: ratio('unmatched', 'original'),
    atMost: 1.2,
  },
  {
    text: 'Woven function or constructor without advice ÷ original',
    suite: 'woven-calls',
    rows: ['function', 'construction'],
    of: ratio('unmatched', 'original'),
    atMost: 1.2,
  },
  {
    text: 'Caching ES Proxy ÷ woven member with advice',
    suite: 'woven-calls',
    of: ratio('caching', 'advised'),
    atLeast: 1,
  },
  { text: "Weaving ÷ acorn's parse", suite: 'weaving', of: ratio('weave', 'parse'), atMost: 3 },
  {
    text: 'Weaving time for 10 times the source',
    suite: 'weaving',
    rows: ['small', 'tenfold'],
    growthOf: 'weave',
    atMost: 15,
  },
];

const ENHANCER = { suite: 'enhancer', rows: ['two'] };
const FACTORY = { suite: 'advice', rows: ['two'] };
const NEAR_HAND_WRITTEN = { on: /^node(?!20)/, of: ratio('cglib', 'hand'), atMost: 1.5 };
const AHEAD_OF_PROXY = { on: /^bun/, of: ratio('cglib', 'caching'), atMost: 1 };

export const TIGHT_LOOP = [
  { text: 'Tight loop: Enhancer ÷ hand-written', ...ENHANCER, ...NEAR_HAND_WRITTEN },
  { text: 'Tight loop: `ProxyFactory` ÷ hand-written', ...FACTORY, ...NEAR_HAND_WRITTEN },
  { text: 'Tight loop: Enhancer ÷ ES Proxy', ...ENHANCER, ...AHEAD_OF_PROXY },
  { text: 'Tight loop: `ProxyFactory` ÷ ES Proxy', ...FACTORY, rows: ['two', 'around'], ...AHEAD_OF_PROXY },
  ...ON_NODE_20.map((target) => ({ ...target, on: /^node20/ })),
];

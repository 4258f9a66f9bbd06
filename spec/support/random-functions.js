// Writes a program of random functions, which logs all that they do and counts their calls and failures by itself.
import fc from 'fast-check';

const HAS_USING = (() => {
  try {
    return !!new Function('using x = null');
  } catch {
    return false;
  }
})();

const PRELUDE = `
const lines = [], counts = {};
let ticks = 0, nextId = 0, isOver = false;
const show = (v) => v instanceof Error ? v.name + ':' + v.message : typeof v === 'function' ? 'fn ' + v.name : v?.then ? 'thenable' : typeof v === 'object' && v ? 'object' : String(v);
const log = (v) => (lines.push(ticks + ' ' + show(v)), v);
const boom = () => { throw new Error('boom' + nextId++); };
const handled = (promise) => (promise.catch(() => {}), promise);
const closing = (fails) => ({ [Symbol.iterator]() { let n = 0; return { next: () => ({ done: n++ > 1, value: n }), return: () => (log('closed'), fails ? boom() : {}) }; } });
const stream = async function* () { try { yield 1; yield 2; } finally { log('stream closed'); } };
const resource = (fails) => ({ [Symbol.dispose]: () => (log('disposed'), fails && boom()) });
const slowResource = (fails) => ({ [Symbol.asyncDispose]: async () => (await null, log('disposed'), fails && boom()) });
class Base { constructor() { log('base'); } }
async function drive(name, fn, start, stopsEarly) {
  log(String(fn));
  for (const args of [[], [1, 2, 3]]) {
    const count = (counts[name] ??= { calls: 0, failures: 0 });
    count.calls++;
    try {
      let result = start(...args);
      if (/Generator/.test(result?.[Symbol.toStringTag])) {
        const generator = result;
        let step = await generator.next();
        if (args.length && stopsEarly && !step.done) step = await (stopsEarly === 1 ? generator.return(0) : generator.throw(new Error('in')));
        while (!step.done) step = (log(step.value), await generator.next(7));
        result = show(step.value);
      }
      log(result instanceof Promise ? await result : result);
    } catch (error) {
      count.failures++;
      log(error);
    }
  }
}
(async () => { while (!isOver) await ticks++; })();
`;

export function randomProgram(seed, functionCount) {
  const [numbers] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: 1 });
  const below = (limit) => numbers.next().value % limit;
  const pick = (...choices) => {
    const possible = choices.filter(Boolean);
    const choice = possible[below(possible.length)];
    return typeof choice === 'function' ? choice() : choice;
  };
  let nameCount = 0;

  function expression(scope, depth = 2) {
    const inner = () => expression(scope, depth - 1);
    const compound = [
      () => `log(${inner()})`,
      () => `(${inner()}, ${inner()})`,
      () => `(a ? ${inner()} : ${inner()})`,
      scope.isAsync && (() => `await ${inner()}`),
      scope.isAsync && (() => `(1/await(${inner()}))`),
      scope.isGenerator &&
        (() => pick(`(yield ${inner()})`, '(yield)', '(yield*[1, 2])', '(yield /* * */ * closing(a))')),
    ];
    return pick(
      ...['1', 'a', 'b', 'typeof g', 'typeof h', '(a = 5)', '(() => {})', '(function () {})', '(a && boom())'],
      !scope.isArrow && (() => pick('arguments[0]', 'arguments.length')),
      !scope.isClass && 'typeof this',
      !scope.isClass && (() => pick('Promise.resolve(3)', 'handled(Promise.reject(new Error("rejected")))')),
      scope.isAsync && (() => pick('({ then: (resolve) => resolve(4) })', '({ then: (_, reject) => reject(5) })')),
      ...(depth > 0 ? [...compound, ...compound] : []),
    );
  }

  function statement(scope, depth) {
    const value = () => expression(scope);
    const end = () => pick(';', '\n', ' // note\n');
    const block = (inner = scope) => `{${statements(inner, depth - 1)}}`;
    const loop = (head) => {
      const label = `l${nameCount++}`;
      const inner = { ...scope, jumps: [...scope.jumps, `continue ${label}`, `break ${label}`] };
      return `${label}: ${head} ${pick(
        () => block(inner),
        () => `if (a) ${pick(...inner.jumps)};`,
      )}`;
    };
    const compound = [
      () => `if (a) ${pick(block, () => `return ${scope.isClass ? '' : value()}${end()}`)} else ${block()}`,
      () => `try ${block()} catch (e) ${block()}`,
      () => `try ${block()} finally ${block()}`,
      () => `try ${block()} catch {} finally ${block()}`,
      () => loop(`for (const x of closing(${pick('a', '0')}))`),
      scope.isAsync && (() => loop(`for await (const x of ${pick('stream()', '[1, 2]', '(0, closing(a))')})`)),
      HAS_USING && (() => `{ using r = resource(a); ${block()} }`),
      HAS_USING && scope.isAsync && (() => `{ await using r = ${pick('slowResource(a)', 'null')}${end()} ${block()} }`),
      HAS_USING && scope.isAsync && (() => loop('for (await using r of [slowResource(a)])')),
      () => `{ function ${pick('g', 'h')}() { return ${nameCount++}; } }`,
    ];
    return pick(
      () => `log(${value()})${end()}`,
      () => `return ${scope.isClass ? '' : pick(value, ' ')}${end()}`,
      () => `if (b) throw ${pick('new Error("thrown")', 'undefined')}${end()}`,
      () => `var ${pick('g', 'v', '{ h }')} = ${pick('[]', 'log({})')}${end()}`,
      `log(typeof g === 'function' && g());`,
      scope.isGenerator && 'yield\n[1].forEach(log);',
      scope.isAsync && 'await b++\n[1].forEach(log);',
      scope.jumps.length > 0 && (() => `${pick(...scope.jumps)};`),
      ...(depth > 0 ? compound : []),
    );
  }

  function statements(scope, depth) {
    return Array.from({ length: below(4) }, () => statement(scope, depth)).join(' ');
  }

  function body(scope, hasSimpleParameters) {
    const directive = pick(
      ' ',
      '"other"\n',
      hasSimpleParameters && '"use strict";',
      hasSimpleParameters && "'use strict'\n",
    );
    const hoisted = () =>
      pick(
        ' ',
        ' ',
        `function ${pick('g', 'g', 'h', 'a')}() { return ${nameCount++}; }`,
        'async function h() {}',
        'eval("var g");',
      );
    const superCall = scope.isClass ? `${statements(scope, 0).replace(/return/g, ';')} super();` : '';
    return `{${directive}${hoisted()}${superCall}${statements(scope, 3)}${hoisted()}}`;
  }

  function subject(name) {
    const form = pick('function', 'arrow', 'method', 'class');
    const [isArrow, isClass] = [form === 'arrow', form === 'class'];
    const scope = {
      isArrow,
      isClass,
      isAsync: !isClass && below(2),
      isGenerator: !isClass && !isArrow && below(2),
      jumps: [],
    };
    const parameters = pick('a, b', 'a, b', 'a, b = 2', 'a, ...b', '{ length: a } = "", b');
    const [modifier, star] = [scope.isAsync ? 'async ' : '', scope.isGenerator ? '*' : ''];
    const text = isArrow && below(2) ? expression(scope) : body(scope, parameters === 'a, b');
    const declaration = {
      function: `${modifier}function${star} ${name}(${parameters}) ${text}`,
      arrow: `const ${name} = ${modifier}(${parameters}) /* => */ =>${text}\n`,
      method: `const { ${name} } = { ${modifier}${star}${name}(${parameters}) ${text} };`,
      class: `class ${name} extends Base { constructor(${parameters}) ${text} }`,
    }[form];
    const [label, start] = isClass ? [`${name}.constructor`, `(...args) => new ${name}(...args)`] : [name, name];
    return [declaration, `await drive('${label}', ${name}, ${start}, ${below(3)});`];
  }

  const subjects = Array.from({ length: functionCount }, (_, index) => subject(`subject${index}`));
  return `${PRELUDE}${subjects.map(([declaration]) => declaration).join('\n')}
(async () => {
${subjects.map(([, call]) => call).join('\n')}
isOver = true;
console.log(lines.join('\\n') + '\\n' + JSON.stringify(counts));
})();`;
}

// Enhances lru-cache, a class full of #private fields, with two callbacks and a filter.
import { inspect } from 'node:util';
import { Enhancer, NoOp } from 'cglib-ts';
import { LRUCache } from 'lru-cache';

// JSON.stringify alone would throw at a circular value or a BigInt, and so break the call that it logs.
const show = (value) => (typeof value === 'string' ? JSON.stringify(value) : inspect(value));

function logging(cache, method, args, proxy) {
  const result = proxy.invokeSuper(cache, args);
  const shown = result === cache ? 'the cache' : show(result);
  console.log(`  ${method.name}(${args.map(show).join(', ')}) gave ${shown}`);
  return result;
}

const enhancer = new Enhancer(LRUCache, [logging, NoOp]).setCallbackFilter((method) =>
  method.name === 'get' || method.name === 'set' ? 0 : 1,
);

console.log('Intercepted calls:');
const cache = enhancer.create({ max: 2 });
cache.set('a', 1).set('b', 2).set('c', 3);
cache.get('a');
cache.get('c');
console.log(`Left alone: size is ${cache.size}, has("b") is ${cache.has('b')}`);

console.log(
  `\nGenerated source (lru-cache ships minified, so its class is called "${LRUCache.name}"):\n\n${enhancer.toSource()}`,
);

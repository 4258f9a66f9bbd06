// The specs of `call.observe` that hold in every runtime. They are here so that woven code can take them too.
import { observer } from '../every-way.js';
import { declareCallbacks } from './callbacks.js';
import { declareCombinations } from './combinations.js';
import { declareGenerators } from './generators.js';
import { declareThenables } from './thenables.js';
import { declareUnusualResults } from './unusual-results.js';
import { declareValues } from './values.js';
import { defineWorker } from './worker.js';

export function declareObserving(testWays) {
  const test = (name, check, options) =>
    testWays(name, (create) => {
      const advice = observer(options);
      return check(create(defineWorker, advice), advice.ends);
    });
  declareValues(test);
  declareThenables(test);
  declareGenerators(test);
  declareUnusualResults(test);
  declareCallbacks((name, check) => test(name, check, { callback: true }));
  declareCombinations(testWays);
}

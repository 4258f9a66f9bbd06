import { WAYS } from '../support/application-subjects.js';
import { heapKilobytes } from '../support/heap.js';
import { DEPTH, METHODS, MODULES, drawRoutes, serve } from '../support/services.js';
import { passTurn } from '../support/turns.js';
import { loadModule, shared } from '../support/workloads.js';

const { counter } = shared;

export const title = 'An application';
export const isWholeProgram = true;
export const takesTurns = true;

export const figures = {
  startUp: 'start-up, ms',
  heap: 'KB a method',
  early: 'early, ns a call',
  later: 'later, ns a call',
  heapLater: 'KB a method, later',
};

export const subjects = Object.fromEntries(Object.entries(WAYS).map(([id, { label }]) => [id, label]));
export const mainSubjects = Object.keys(subjects);

export const rows = [{ id: 'app', label: '300 services' }];

const BATCH = 10_000;
const BATCHES_BETWEEN = 30;
const BATCHES_LATER = 9;

function costOf(action) {
  const heapBefore = heapKilobytes();
  const start = performance.now();
  const made = action();
  return { made, milliseconds: performance.now() - start, kilobytes: heapKilobytes() - heapBefore };
}

export async function measure(row, subject) {
  const { prepare, counts, loadsItsOwnClasses } = WAYS[subject];
  const start = await prepare();
  const routes = drawRoutes((1 + BATCHES_BETWEEN + BATCHES_LATER) * BATCH);

  // Every program has to load its classes, so that is no cost of advice. What woven classes take beyond it is.
  const loading = costOf(() => MODULES.map(({ source }) => loadModule(source).Class));
  await passTurn();
  const starting = costOf(() => start(loading.made));
  const added = (cost) => starting[cost] - (loadsItsOwnClasses ? loading[cost] : 0);
  const heapAtStart = heapKilobytes();

  const times = [];
  let result = 0;
  for (let first = 0; first < routes.length; first += BATCH) {
    await passTurn();
    const begin = performance.now();
    result = (result + (await serve(starting.made, routes.subarray(first, first + BATCH)))) | 0;
    times.push(((performance.now() - begin) * 1e6) / (BATCH * DEPTH));
  }
  const expected = routes.length * DEPTH * counts;
  if (counter.calls !== expected) throw new Error(`The advice ran ${counter.calls} times, and not ${expected}.`);

  const growth = heapKilobytes() - heapAtStart;
  return {
    startUp: added('milliseconds'),
    heap: added('kilobytes') / METHODS,
    early: times[0],
    later: times.slice(-BATCHES_LATER).sort((a, b) => a - b)[BATCHES_LATER >> 1],
    heapLater: (added('kilobytes') + growth) / METHODS,
    result,
  };
}

// The application: controllers call services, which call repositories. Every method is async.
import { loadModule } from './workloads.js';

export const DEPTH = 3;
const WIDTH = 100;
const METHODS_PER_CLASS = 15;
export const METHODS = DEPTH * WIDTH * METHODS_PER_CLASS;

const LAYERS = ['Controller', 'Service', 'Repository'];

const methodName = (serial, position) => `handle${serial}_${position}`;

/** Both steps are permutations, so that every method lies on exactly one route. */
const dependencyOf = (serial) => (Math.floor(serial / WIDTH) + 1) * WIDTH + ((serial * 7 + 3) % WIDTH);
const calleeOf = (position) => (position * 2 + 1) % METHODS_PER_CLASS;

function methodSource(serial, position) {
  const dependency = dependencyOf(serial);
  const body =
    dependency < DEPTH * WIDTH
      ? `const row = await this.next.${methodName(dependency, calleeOf(position))}(id + ${position}, user);
         return { id, total: row.total + this.weight };`
      : `return { id, total: (id % ${position + 2}) + user.level + this.weight };`;
  return `async ${methodName(serial, position)}(id, user) { ${body} }`;
}

/** Each class has a text of its own, because classes from one text share their type feedback. */
export const MODULES = Array.from({ length: DEPTH * WIDTH }, (_, serial) => {
  const name = `${LAYERS[Math.floor(serial / WIDTH)]}${serial}`;
  const methods = Array.from({ length: METHODS_PER_CLASS }, (_, position) => methodName(serial, position));
  const source = `class ${name} {
    constructor(next) { this.next = next; this.weight = ${serial}; }
    ${methods.map((_, position) => methodSource(serial, position)).join('\n')}
  }
  exports.Class = ${name};`;
  return { methods, source };
});

export const loadClasses = (sources = MODULES.map(({ source }) => source)) =>
  sources.map((source) => loadModule(source).Class);

/** Makes one object of each class with `create(Class, dependency, serial)`, dependencies first. */
export function wire(classes, create) {
  const objects = new Array(classes.length);
  for (let serial = classes.length - 1; serial >= 0; serial--) {
    objects[serial] = create(classes[serial], objects[dependencyOf(serial)], serial);
  }
  return objects;
}

/** The same routes in every process, drawn so that a few get most of the traffic. */
export function drawRoutes(count) {
  let state = 2463534242;
  return Uint16Array.from({ length: count }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) ** 4 * WIDTH * METHODS_PER_CLASS);
  });
}

const USER = { level: 2 };

/** Serves one request for each route, one after another, and gives a checksum of the answers. */
export async function serve(objects, routes) {
  let sum = 0;
  for (let id = 0; id < routes.length; id++) {
    const serial = routes[id] % WIDTH;
    const name = MODULES[serial].methods[(routes[id] - serial) / WIDTH];
    sum = (sum + (await objects[serial][name](id, USER)).total) | 0;
  }
  return sum;
}

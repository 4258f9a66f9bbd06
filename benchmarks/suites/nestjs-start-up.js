import { NEST_WAYS, prepareRootModule } from '../support/nestjs.js';
import { DEPTH, METHODS, drawRoutes, loadClasses, serve } from '../support/services.js';

export const title = 'Starting a NestJS application';
export const description = `300 providers of 15 methods each are in 30 modules. The time runs from the first decorator until
the application is ready, and leaves out importing. The memory is that of the whole application, over its 4,500 methods.`;
export const unit = 'ms';
export const runsOnce = true;
export const hasEqualCalls = true;

export const subjects = { plain: 'no advice', toss: '@toss/nestjs-aop', aopModule: '`AopModule`' };
export const countedSubjects = ['aopModule'];
export const mainSubjects = ['toss', 'aopModule'];
export const rival = 'toss';

export const rows = [
  { id: 'one', label: 'one advised method a class' },
  { id: 'all', label: 'all methods advised', subjects: ['toss', 'aopModule'], mainSubjects: [] },
];

/** How many of each provider's methods have the decorator. */
const DECORATED = { one: 1, all: 15 };
const REQUESTS = 200;

export async function prepare(row, subject) {
  const rootModuleOf = await prepareRootModule(NEST_WAYS[subject]);
  const { NestFactory } = await import('@nestjs/core');
  const classes = loadClasses();
  let app;
  return {
    async run() {
      const root = rootModuleOf(classes, DECORATED[row]);
      app = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
    },
    check: () =>
      serve(
        classes.map((Class) => app.get(Class)),
        drawRoutes(REQUESTS),
      ),
    close: () => app.close(),
    methods: METHODS,
    leastCalls: subject === 'plain' ? 0 : row === 'all' ? REQUESTS * DEPTH : 1,
  };
}

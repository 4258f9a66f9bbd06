import { WAYS, labelsOf } from '../support/application-subjects.js';
import { DEPTH, METHODS, drawRoutes, loadClasses, serve } from '../support/services.js';

export const title = 'Starting an application';
export const description = `The application has 300 classes of 15 \`async\` methods. Start-up is applying the advice to all of them
and making the objects. It leaves out importing and weaving. Woven classes are set up as they load, so their figures include
loading, and the last row shows what that takes without weaving.`;
export const unit = 'ms';
export const runsOnce = true;

export const countedSubjects = ['instrument', 'advise', 'autoProxy', 'enhancer', 'woven'];
export const mainSubjects = ['patch', 'instrument', 'enhancer'];
export const rival = 'patch';
export const subjects = labelsOf(['hand', 'patch', 'caching', ...countedSubjects, 'loading']);

export const rows = [{ id: 'app', label: '4,500 methods' }];

const REQUESTS = 200;

export async function prepare(row, subject) {
  const { prepare, counts } = WAYS[subject];
  const start = await prepare();
  const classes = loadClasses();
  let objects;
  return {
    run: () => void (objects = start(classes)),
    check: () => serve(objects, drawRoutes(REQUESTS)),
    methods: METHODS,
    leastCalls: REQUESTS * DEPTH * counts,
  };
}

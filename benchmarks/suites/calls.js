import { WAYS, labelsOf } from '../support/application-subjects.js';
import { DEPTH, drawRoutes, loadClasses, serve } from '../support/services.js';

export const title = 'Async calls in an application';
export const description = `The application has 300 classes of 15 \`async\` methods, each class compiled from its own text. A request
goes three services deep, and a few routes get most of the traffic. Timing starts after 200,000 requests. Every method has
around, before and afterReturning advice, and the rivals call the same three functions. The Enhancer has one interceptor,
which counts and adds a \`then\`. The "tracing" rows see each call start and end.`;
export const unit = 'ns a call';

export const countedSubjects = ['instrument', 'advise', 'autoProxy', 'woven', 'enhancer', 'observe'];
export const mainSubjects = ['patch', 'caching', 'instrument', 'autoProxy'];
export const rival = 'caching';
export const subjects = labelsOf(['plain', 'hand', 'patch', 'caching', ...countedSubjects, 'tracingChannel']);

export const rows = [{ id: 'warm', label: 'warm' }];

const REQUESTS = 8000;

export async function prepare(row, subject) {
  const { prepare, counts } = WAYS[subject];
  const objects = (await prepare())(loadClasses());
  const routes = drawRoutes(REQUESTS);
  const operations = REQUESTS * DEPTH;
  return { run: () => serve(objects, routes), operations, warmUpRuns: 24, leastCalls: operations * counts };
}

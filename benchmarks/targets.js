// The limits that guard against falling back. They are judged on one runtime, and reported on the others.
export const JUDGED_RUNTIME = 'Node 24';

/** Each is a text, a job, the rival whose time divides the job's (or `KB`, for memory), and the most that is allowed. */
export const TARGETS = [
  ['An empty transaction ÷ nestjs-cls', 'transactions/empty/advice', 'nestjsCls', 0.9],
  ['A joined call ÷ nestjs-cls', 'transactions/joined/advice', 'nestjsCls', 0.5],
  ['A cache hit on one row ÷ memoizee', 'cache/row/cached', 'memoizee', 0.65],
  ['`@Secured` ÷ a check by hand', 'secured/method/advise', 'hand', 3.8],
  ['`logged` on a small form ÷ pino', 'logging/form/logged', 'pino', 0.6],
  ['`logged` on 25 rows ÷ pino', 'logging/rows/logged', 'pino', 2.5],
  ['NestJS server: `AopModule` ÷ no advice', 'server/http/aopModule', 'plain', 1.2],
  ['Async calls: `instrument` ÷ ES Proxy', 'calls/warm/instrument', 'caching', 1.45],
  ['acorn: Enhancer ÷ patching', 'real-class/acorn/enhancer', 'patch', 1.5],
  ['acorn: `instrument`, around ÷ ES Proxy', 'real-class/acorn/instrumentAround', 'caching', 0.2],
  ['Each request: `Enhancer.create` ÷ ES Proxy', 'request/object/enhancer', 'caching', 11],
  ['Each request: `instrument(object)` ÷ ES Proxy', 'request/object/instrument', 'caching', 130],
  ['Start-up: `instrument` ÷ patching', 'start-up/app/instrument', 'patch', 15],
  ['Start-up: `instrument`, KB a method', 'start-up/app/instrument', 'KB', 1.25],
  ['NestJS start-up: `AopModule` ÷ @toss/nestjs-aop', 'nestjs-start-up/one/aopModule', 'toss', 1.75],
  ['Hot call: Enhancer ÷ ES Proxy', 'hot-call/interceptor/enhancer', 'caching', 0.15],
].map(([text, id, rival, atMost]) => ({
  text,
  atMost,
  valueIn: (results) => (rival === 'KB' ? results.kilobytes(id) : results.ratio(id, rival)),
}));

/** A sentence for each target that the judged runtime has measured and missed. */
export function missedTargets(resultsByRuntime) {
  const judged = resultsByRuntime.find(({ label }) => label === JUDGED_RUNTIME);
  return TARGETS.filter(({ valueIn, atMost }) => judged && valueIn(judged) > atMost).map(
    ({ text, valueIn, atMost }) => `Missed: ${text} is ${valueIn(judged).toFixed(2)}, and may be at most ${atMost}.`,
  );
}

// The targets that matter most. Each is judged on every runtime, or on those that `on` matches.
import { WAYS } from '../support/application-subjects.js';
import { subjects as REAL_CLASS } from '../suites/real-class.js';
import { figureOf, ratio } from './measures.js';

const AOP = ['autoProxy', 'advise', 'instrument', 'woven'];

const application = (text, of, atMost) => ({ text, suite: 'application', on: /^node/, of, atMost });
const request = (text, subject, atMost) => ({
  text: `Request: ${text} ÷ ES Proxy`,
  suite: 'request',
  of: ratio(subject, 'caching'),
  atMost,
});
const realClass = (atMost) => (subject) => ({
  text: `Real class: ${REAL_CLASS[subject]} ÷ hand-written`,
  suite: 'real-class',
  of: ratio(subject, 'hand'),
  atMost,
});
const againstProxy = (name, atMost) => (subject) =>
  application(`Application, ${name}: ${WAYS[subject].label} ÷ ES Proxy`, ratio(subject, 'caching', name), atMost);

export const WHOLE_PROGRAMS = [
  ...AOP.map(againstProxy('later', 1)),
  ...AOP.map(againstProxy('early', 1.5)),
  application('Application, later: Enhancer ÷ hand-written', ratio('enhancer', 'handInterceptor', 'later'), 1.25),
  application(
    'Application, later: closure back end ÷ ES Proxy',
    ratio(['autoProxyClosures', 'adviseClosures', 'enhancerClosures'], 'caching', 'later'),
    1.25,
  ),
  application('Application, later: `observe` ÷ around + afterReturning', ratio('observe', 'aroundAfter', 'later'), 1),
  application('Start-up: AOP ÷ hand-written', ratio(AOP, 'hand', 'startUp'), 8),
  application('Start-up: Enhancer ÷ hand-written', ratio('enhancer', 'handInterceptor', 'startUp'), 8),
  application('Start-up: KB kept for a method', figureOf([...AOP, 'enhancer'], 'heap'), 2.5),
  { text: 'Importing `cglib-ts/aop` ÷ acorn', suite: 'import', on: /^node/, of: ratio('aop', 'acorn'), atMost: 1.5 },
  ...['enhancer', 'adviseBefore', 'instrumentBefore'].map(realClass(1.5)),
  ...['adviseAround', 'instrumentAround'].map(realClass(3)),
  request('`autoProxy`', 'autoProxy', 10),
  request('`Enhancer.create`', 'create', 10),
  request('`new` on an `advise()` class', 'advise', 2),
];

// The advisors of all woven classes in this realm, whether those were defined before or after them.
import type { Advisor } from '../../aop/advice.js';
import { functionAdviser } from '../../aop/advised-functions.js';
import { checkAdvisors, inOrder, type CheckedAdvisor } from '../../aop/advisors.js';
import { definerOf } from '../../core/class-loader.js';
import { sharedRegistry, type ClassRecord } from '../protocol.js';
import type { AdviserSource } from './adviser-source.js';
import { WovenClass } from './woven-class.js';

const wovenClasses = new WeakMap<ClassRecord, WovenClass>();
const matched = new WeakSet<object>();
let advisors: readonly CheckedAdvisor[] = [];

/**
 * Applies advisors to woven classes, now and as they load. Gives a function that takes them away again.
 * An instance's function-valued field, or a private one, gets advice only if an advisor matches it when it is made.
 */
export function addWovenAdvisors(added: readonly Advisor[]): () => void {
  const checked = checkAdvisors(added).map(notingMatches);
  setAdvisors(inOrder([...advisors, ...checked]));
  const { listeners } = sharedRegistry();
  if (!listeners.includes(onClassDefined)) listeners.push(onClassDefined);
  return () => setAdvisors(advisors.filter((advisor) => !checked.includes(advisor)));
}

/** The woven advisors that have matched no member so far, so that a typo does not pass in silence. */
export function unmatchedAdvisors(): Advisor[] {
  for (const woven of liveClasses()) woven.probe();
  return advisors.filter((checked) => !matched.has(checked)).map(({ advisor }) => advisor as Advisor);
}

function notingMatches(plain: CheckedAdvisor): CheckedAdvisor {
  const noting: CheckedAdvisor = { ...plain, matches: (method) => plain.matches(method) && !!matched.add(noting) };
  return noting;
}

function setAdvisors(next: readonly CheckedAdvisor[]): void {
  const changes = liveClasses().map((woven) => woven.plan((method) => functionAdviser(method, next, definerOf())));
  advisors = next;
  for (const change of changes) change();
}

const currentAdviser: AdviserSource = (method) => functionAdviser(method, advisors, definerOf());

function onClassDefined(record: ClassRecord): void {
  wovenClassOf(record).plan(currentAdviser)();
}

function liveClasses(): WovenClass[] {
  return sharedRegistry()
    .classes.flatMap((reference) => reference.deref() ?? [])
    .map(wovenClassOf);
}

function wovenClassOf(record: ClassRecord): WovenClass {
  if (!wovenClasses.has(record)) wovenClasses.set(record, new WovenClass(record, currentAdviser));
  return wovenClasses.get(record)!;
}

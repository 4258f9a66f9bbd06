// The advisors of all woven classes in this realm, whether those were defined before or after them.
import type { Advisor } from '../../aop/advisors/advice.js';
import { inOrder } from '../../aop/advisors/advisors.js';
import { beforeListingUnmatched, hasMatched } from '../../aop/advisors/matched-advisors.js';
import { sharedRegistry, type ClassRecord } from '../protocol.js';
import { checkingRemoval, toWovenAdvisors, type CurrentAdvisors, type WovenAdvisor } from './selection.js';
import { WovenClass } from './woven-class.js';

const wovenClasses = new WeakMap<ClassRecord, WovenClass>();
const keptAdvisors = new WeakMap<readonly WovenAdvisor[], readonly WovenAdvisor[]>();
let advisors: readonly WovenAdvisor[] = [];
const currentAdvisors: CurrentAdvisors = () => advisors;

/**
 * Applies advisors to woven classes, now and as they load. Gives a function that takes them away again.
 * An instance's function-valued field, or a private one, gets advice only if an advisor matches it when it is made.
 */
export function addWovenAdvisors(added: readonly Advisor[]): () => void {
  const checked = toWovenAdvisors(added);
  const changes = listedClasses().flatMap((woven) => woven.planAdding(checked));
  advisors = inOrder([...advisors, ...checked]) as WovenAdvisor[];
  for (const change of changes) change();
  const { listeners } = sharedRegistry();
  if (!listeners.includes(onReport)) listeners.push(onReport);
  beforeListingUnmatched(probeDeferredMembers);
  return () => remove(checked);
}

/** The woven advisors that have matched no member so far, so that a typo does not pass in silence. */
export function unmatchedAdvisors(): Advisor[] {
  probeDeferredMembers();
  return advisors
    .filter(({ status, advisor }) => !(status.hasMatched && hasMatched(advisor)))
    .map(({ advisor }) => advisor as Advisor);
}

function remove(removed: readonly WovenAdvisor[]): void {
  for (const { status } of removed) status.isRemoved = true;
  advisors = advisors.filter(({ status }) => !status.isRemoved);
  for (const woven of listedClasses()) for (const member of woven.members) member.dropRemoved();
}

function probeDeferredMembers(): void {
  for (const woven of listedClasses()) for (const member of woven.members) member.probe();
}

function onReport(record: ClassRecord): void {
  const known = wovenClasses.get(record);
  if (known) return known.adviseMovedMethods();
  const woven = wovenClassOf(record);
  for (const change of woven.planAdding(woven.currentAdvisors())) change();
}

function listedClasses(): WovenClass[] {
  return sharedRegistry()
    .classes.flatMap((reference) => reference.deref() ?? [])
    .map(wovenClassOf);
}

function wovenClassOf(record: ClassRecord): WovenClass {
  let woven = wovenClasses.get(record);
  if (!woven) wovenClasses.set(record, (woven = new WovenClass(record, advisorsFor(record))));
  return woven;
}

/** No change of advisors can find an unlisted class, so it keeps those of this moment for as long as they last. */
function advisorsFor({ isUnlisted }: ClassRecord): CurrentAdvisors {
  if (!isUnlisted) return currentAdvisors;
  const kept = keptAdvisors.get(advisors) ?? advisors.map(checkingRemoval);
  keptAdvisors.set(advisors, kept);
  return () => kept;
}

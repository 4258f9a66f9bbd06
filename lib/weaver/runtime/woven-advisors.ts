// The advisors of all woven classes in this realm, whether those were defined before or after them.
import type { Advisor } from '../../aop/advisors/advice.js';
import { inOrder } from '../../aop/advisors/advisors.js';
import { beforeListingUnmatched, unmatchedAdvisors as unmatchedOf } from '../../aop/advisors/matched-advisors.js';
import { sharedState } from '../../support/shared-state.js';
import { prototypeOfClass } from '../../support/values.js';
import { sharedRegistry, type ClassRecord } from '../protocol.js';
import { checkInheritedFields, serveGuards } from './guarded-members.js';
import { checkingRemoval, isInUse, toWovenAdvisors, type CurrentAdvisors, type WovenAdvisor } from './selection.js';
import { checkNoOtherRuntime, listenAlone } from './sole-runtime.js';
import { WovenClass } from './woven-class.js';

const wovenClasses = new WeakMap<ClassRecord, WovenClass>();
const keptAdvisors = new WeakMap<readonly WovenAdvisor[], readonly WovenAdvisor[]>();
let advisors: readonly WovenAdvisor[] = [];
const currentAdvisors: CurrentAdvisors = () => advisors;

/** A record has one slot for each member's advice. So of the package's two builds, the first to be used serves both. */
function runtime(): { add: typeof add; currentAdvisors: CurrentAdvisors } {
  return sharedState('woven runtime', () => ({ add, currentAdvisors }));
}

/**
 * Applies advisors to woven code, both to what has loaded and to what loads later. Returns a function that removes them.
 *
 * Add them before the code loads where you can. Later ones miss a method that something has taken hold of, as `bind`
 * does, and the function-valued fields of existing objects. One that names a member of a frozen class is refused.
 *
 * @example
 * ```ts
 * import { addWovenAdvisors, weave } from 'cglib-ts/weaver';
 *
 * // In a program, registerWeaver() or a build plugin does the weaving.
 * const Till = new Function(weave('return class Till { #add() {} scan() { this.#add() } }').code)();
 *
 * const remove = addWovenAdvisors([
 *   { pointcut: 'execution(Till.#add(..))', advice: { before: (method) => console.log(`${method}`) } },
 * ]);
 * new Till().scan(); // → Till.#add
 * remove();
 * ```
 */
export function addWovenAdvisors(added: readonly Advisor[]): () => void {
  return runtime().add(added);
}

/**
 * Those of the list that have matched no member so far, as in `cglib-ts/aop`. Here the list defaults to the weaver's own
 * advisors. Call it once the program has loaded, to find a typo in a pointcut or a file that was not woven.
 *
 * @example
 * ```ts
 * import { addWovenAdvisors, unmatchedAdvisors } from 'cglib-ts/weaver';
 *
 * addWovenAdvisors([{ pointcut: 'within(Cuonter)', advice: { before() {} } }]);
 * for (const { pointcut } of unmatchedAdvisors()) console.log(pointcut); // → within(Cuonter)
 * ```
 */
export function unmatchedAdvisors<Listed extends Advisor<never> = Advisor>(list?: readonly Listed[]): Listed[] {
  return unmatchedOf(
    list ??
      runtime()
        .currentAdvisors()
        .map(({ advisor }) => advisor as Listed),
  );
}

function add(added: readonly Advisor[]): () => void {
  const used = toWovenAdvisors(added, advisors);
  const fresh = used.filter((advisor) => !isInUse(advisor));
  checkNoOtherRuntime(onReport);
  const classes = listedClasses();
  for (const { record } of classes) checkInheritedFields(prototypeOfClass(record.type), fresh);
  const changes = classes.flatMap((woven) => woven.planAdding(fresh));
  for (const { status } of used) status.uses++;
  advisors = inOrder([...advisors, ...fresh]) as WovenAdvisor[];
  for (const change of changes) change();
  listenAlone(onReport);
  serveGuards();
  beforeListingUnmatched(probeDeferredMembers);
  // The list is emptied, so that a second call does not undo another call's adding.
  return () => remove(used.splice(0));
}

function remove(removed: readonly WovenAdvisor[]): void {
  for (const { status } of removed) status.uses--;
  advisors = advisors.filter(isInUse);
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

/**
 * The registry does not list an unlisted class, so no later change of advisors can find it. It keeps the advisors that
 * exist now, and each of those checks on every call whether it has been removed.
 */
function advisorsFor({ isUnlisted }: ClassRecord): CurrentAdvisors {
  if (!isUnlisted) return currentAdvisors;
  const kept = keptAdvisors.get(advisors) ?? advisors.map(checkingRemoval);
  keptAdvisors.set(advisors, kept);
  return () => kept;
}

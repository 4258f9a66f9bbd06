// A chain says which kinds of advice a member has, and in what order. It names each advisor by its place in a list
// and holds none, so all members with the same kinds of advice share one chain.
import type { AdviceKind, CheckedAdvisor } from '../advisors/advisors.js';

/**
 * What a proxy around a target does outside all advice: set `currentProxy()`, fetch a target and give it back,
 * and give the caller the proxy in place of the target, either in a promise too or only as the result itself.
 */
export type ProxyStepKind = 'expose' | 'acquire' | 'release' | 'hideTarget' | 'hideTargetAtOnce';

export interface Step {
  readonly kind: AdviceKind | ProxyStepKind | 'when';
  readonly advisor: number;
  /** For `when`: how many of the steps that follow it decides on. */
  readonly span: number;
}

/** A step with work to do on the way out, linked to the next such step. Lists of these spare a call all others. */
export interface Exit {
  readonly kind: Step['kind'];
  readonly advisor: number;
  readonly outer: Exit | undefined;
}

/** The same for the way in: before advice, or fetching the target. */
export interface Entry {
  readonly isAdvice: boolean;
  readonly advisor: number;
  readonly next: Entry | undefined;
  /** Its place among the steps, and where the way out starts if the call gets no further. */
  readonly index: number;
  readonly exit: Exit | undefined;
}

/** These hand the rest of the chain to a function, and so need a stack frame. All other steps run in a loop. */
const NESTING = ['invoke', 'when', 'expose'];
const HEARING_ERRORS = ['after', 'afterThrowing', 'release'];
const HEARING = [...HEARING_ERRORS, 'afterReturning'];
/** For programs that make up ever new lists of advisors. */
const MAX_KNOWN_CHAINS = 4096;

const known = new Map<string, Chain>();

export class Chain {
  /** Equal keys mean equal chains. */
  readonly key: string;
  /** The steps before the first that nests, outermost first. */
  readonly steps: readonly Step[];
  /** Where the way in through `steps` starts, and the way out. */
  readonly entry: Entry | undefined;
  readonly exit: Exit | undefined;
  /** The step that nests. Without one, the member is called. */
  readonly last: Step | undefined;
  /** What `last` goes on to, and where it goes if it is a `when` that says no. */
  readonly inner: Chain | undefined;
  readonly skipped: Chain | undefined;
  /** Whether any of `steps` has work to do when the call fails, or when its promise settles. */
  readonly hearsErrors: boolean;
  readonly waits: boolean;
  readonly onlyHides: boolean;
  /** Whether any of `steps` is advice that can replace the outcome. */
  readonly hasAfterAdvice: boolean;
  /** Whether users' code runs before the member has made its promise. */
  readonly startsEarly: boolean;
  /** Whether the first thing that a call has to do is around advice, and no advice waits for the end of that. */
  readonly opensWithAround: boolean;
  /** Exposing a proxy or pooling a target costs far more than a call, so code of its own would gain nothing. */
  readonly gainsFromOwnCode: boolean;
  readonly #all: readonly Step[];
  readonly #remainders: Chain[] = [];

  constructor(key: string, all: readonly Step[]) {
    const nesting = all.findIndex(({ kind }) => NESTING.includes(kind));
    const steps = nesting < 0 ? all : all.slice(0, nesting);
    const last = nesting < 0 ? undefined : all[nesting];
    const has = (kinds: readonly string[]): boolean => steps.some(({ kind }) => kinds.includes(kind));
    this.key = key;
    this.steps = steps;
    ({ entry: this.entry, exit: this.exit } = waysThrough(steps));
    this.last = last;
    this.#all = all;
    this.inner = last && this.after(nesting);
    this.skipped = last?.kind === 'when' ? this.after(nesting + last.span) : undefined;
    this.waits = has([...HEARING, 'hideTarget']);
    this.hearsErrors = has(HEARING_ERRORS);
    this.onlyHides = this.waits && !has(HEARING);
    this.hasAfterAdvice = has(['after', 'afterReturning', 'afterThrowing']);
    this.startsEarly = has(['before', 'acquire']) || (last !== undefined && last.kind !== 'expose');
    this.opensWithAround = last?.kind === 'invoke' && steps.every(({ kind }) => kind === 'hideTarget');
    this.gainsFromOwnCode = !all.some(({ kind }) => kind === 'expose' || kind === 'release');
  }

  /** The chain of the steps that follow the one at `index`. */
  after(index: number): Chain {
    return (this.#remainders[index] ??= intern(this.#all.slice(index + 1)));
  }
}

function waysThrough(steps: readonly Step[]): Pick<Chain, 'entry' | 'exit'> {
  const entries: Omit<Entry, 'next'>[] = [];
  let exit: Exit | undefined;
  steps.forEach(({ kind, advisor }, index) => {
    if (kind === 'before' || kind === 'acquire') entries.push({ isAdvice: kind === 'before', advisor, index, exit });
    else exit = { kind, advisor, outer: exit };
  });
  return { entry: entries.reduceRight<Entry | undefined>((next, entry) => ({ next, ...entry }), undefined), exit };
}

/** The chain of the `advisors` that pass `applies`. Its steps refer to places in that whole list. */
export function chainOf(
  advisors: readonly CheckedAdvisor[],
  applies: (advisor: CheckedAdvisor) => boolean = () => true,
  proxySteps: readonly ProxyStepKind[] = [],
): Chain {
  const steps: Step[] = [];
  for (const kind of proxySteps) steps.push({ kind, advisor: -1, span: 0 });
  for (let advisor = 0; advisor < advisors.length; advisor++) {
    if (!applies(advisors[advisor])) continue;
    const { kinds, when } = advisors[advisor];
    if (when) steps.push({ kind: 'when', advisor, span: kinds.length });
    for (let index = 0; index < kinds.length; index++) steps.push({ kind: kinds[index], advisor, span: 0 });
  }
  if (known.size > MAX_KNOWN_CHAINS) known.clear();
  return intern(steps);
}

let latest: { steps: readonly Step[]; chain: Chain } | undefined;

function intern(steps: readonly Step[]): Chain {
  // Neighbouring members mostly have the same advice, and comparing is cheaper than making a key.
  if (latest && areSame(latest.steps, steps)) return latest.chain;
  const key = steps
    .map(({ kind, advisor, span }) => `${kind}${advisor < 0 ? '' : advisor}${span ? `/${span}` : ''}`)
    .join(' > ');
  const chain = known.get(key) ?? new Chain(key, steps);
  known.set(key, chain);
  latest = { steps, chain };
  return chain;
}

function areSame(first: readonly Step[], second: readonly Step[]): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) {
    const one = first[index];
    const other = second[index];
    if (one.kind !== other.kind || one.advisor !== other.advisor || one.span !== other.span) return false;
  }
  return true;
}

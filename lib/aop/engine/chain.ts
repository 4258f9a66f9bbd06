// A chain says which kinds of advice a member has, and in what order. It names each advisor by its place in a list
// and holds none, so all members with the same kinds of advice share one chain.
import type { AdviceKind, CheckedAdvisor } from '../advisors/advisors.js';

/**
 * What a proxy around a target does outside all advice: set `currentProxy()`, fetch a target and give it back,
 * and give the caller the proxy in place of the target, either in a promise too or only as the result itself.
 */
export type ProxyStepKind = 'expose' | 'acquire' | 'release' | 'hideTarget' | 'hideTargetAtOnce';

export interface Step {
  readonly kind: AdviceKind | ProxyStepKind | 'when' | 'asyncInvoke';
  readonly advisor: number;
  /** For `when`: how many of the steps that follow it decides on. */
  readonly span: number;
}

/**
 * A step with work to do on the way out, linked to the next such step. Walking these lists, in place of all steps twice,
 * shows its gain in the benchmark "warm async calls".
 */
export interface StepOut {
  readonly kind: Step['kind'];
  readonly advisor: number;
  readonly outer: StepOut | undefined;
}

/** The same for the way in: before advice, or fetching the target. */
export interface StepIn {
  readonly isAdvice: boolean;
  readonly advisor: number;
  readonly next: StepIn | undefined;
  /** Its place among the steps. */
  readonly index: number;
  /** Where the way out starts if the call gets no further. */
  readonly exit: StepOut | undefined;
}

/** These hand the rest of the chain to a function, and so need a stack frame. All other steps run in a loop. */
const NESTING = ['invoke', 'asyncInvoke', 'when', 'expose'];
const ON_ERROR = ['after', 'afterThrowing', 'release'];
const ON_END = [...ON_ERROR, 'afterReturning'];
/** For programs that make up ever new lists of advisors. */
const MAX_KNOWN_CHAINS = 4096;

const known = new Map<string, Chain>();

export class Chain {
  /** Equal keys mean equal chains. */
  readonly key: string;
  /** The steps before the first that nests, outermost first. */
  readonly steps: readonly Step[];
  /** Where the way in through `steps` starts, and the way out. */
  readonly entry: StepIn | undefined;
  readonly exit: StepOut | undefined;
  /** The step that nests. Without one, the member is called. */
  readonly last: Step | undefined;
  /** What `last` goes on to, and where it goes if it is a `when` that says no. */
  readonly inner: Chain | undefined;
  readonly skipped: Chain | undefined;
  /** Whether any of `steps` has work to do when the call fails. */
  readonly hearsErrors: boolean;
  /** Whether any waits for a promise to settle. */
  readonly waits: boolean;
  /** Whether all that waits is the hiding of the target. */
  readonly onlyHides: boolean;
  /** Whether any of `steps` is advice that can replace the outcome. */
  readonly hasAfterAdvice: boolean;
  /** Whether users' code runs before the member has made its promise. */
  readonly startsEarly: boolean;
  /** Whether a step has yet to get the target from its source. */
  readonly fetchesTarget: boolean;
  /** Exposing a proxy, pooling a target or making a promise costs far more than a call, so code of its own would gain nothing. */
  readonly gainsFromOwnCode: boolean;
  /** The places of the advisors that this chain runs, outermost first. */
  readonly places: readonly number[];
  readonly #all: readonly Step[];
  readonly #remainders: Chain[] = [];
  readonly #shortened = new Map<string, Chain>();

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
    this.places = [...new Set(all.map(({ advisor }) => advisor))].filter((place) => place >= 0);
    this.inner = last && this.after(nesting);
    this.skipped = last?.kind === 'when' ? this.after(nesting + last.span) : undefined;
    this.waits = has([...ON_END, 'hideTarget']);
    this.hearsErrors = has(ON_ERROR);
    this.onlyHides = this.waits && !has(ON_END);
    this.hasAfterAdvice = has(['after', 'afterReturning', 'afterThrowing']);
    this.startsEarly = has(['before', 'acquire']) || (last !== undefined && last.kind !== 'expose');
    this.fetchesTarget = all.some(({ kind }) => kind === 'acquire');
    this.gainsFromOwnCode = !all.some(({ kind }) => kind === 'expose' || kind === 'release' || kind === 'asyncInvoke');
  }

  /** The chain without the steps of the advisors in these places. */
  without(places: readonly number[]): Chain {
    if (places.length === 0) return this;
    const key = places.join();
    let chain = this.#shortened.get(key);
    if (!chain)
      this.#shortened.set(key, (chain = intern(this.#all.filter(({ advisor }) => !places.includes(advisor)))));
    return chain;
  }

  /** The chain of the steps that follow the one at `index`. */
  after(index: number): Chain {
    return (this.#remainders[index] ??= intern(this.#all.slice(index + 1)));
  }
}

function waysThrough(steps: readonly Step[]): Pick<Chain, 'entry' | 'exit'> {
  const entries: Omit<StepIn, 'next'>[] = [];
  let exit: StepOut | undefined;
  steps.forEach(({ kind, advisor }, index) => {
    if (kind === 'before' || kind === 'acquire') entries.push({ isAdvice: kind === 'before', advisor, index, exit });
    else exit = { kind, advisor, outer: exit };
  });
  return { entry: entries.reduceRight<StepIn | undefined>((next, entry) => ({ next, ...entry }), undefined), exit };
}

export const EMPTY_CHAIN = /* @__PURE__ */ new Chain('', []);

/** The chain of the `advisors` at `places`, or of all, each only once. Its steps refer to places in the whole list. */
export function chainFor(
  advisors: readonly CheckedAdvisor[],
  places: Iterable<number> = advisors.keys(),
  proxySteps: readonly ProxyStepKind[] = [],
): Chain {
  const steps: Step[] = proxySteps.map((kind) => ({ kind, advisor: -1, span: 0 }));
  const included: object[] = [];
  for (const advisor of places) {
    const { kinds, when, fits, identity, hasAsyncInvoke } = advisors[advisor];
    if (included.includes(identity)) continue;
    if (!fits) included.push(identity);
    if (when) steps.push({ kind: 'when', advisor, span: kinds.length });
    for (const kind of kinds)
      steps.push({ kind: kind === 'invoke' && hasAsyncInvoke ? 'asyncInvoke' : kind, advisor, span: 0 });
  }
  if (known.size > MAX_KNOWN_CHAINS) known.clear();
  return intern(steps);
}

function intern(steps: readonly Step[]): Chain {
  const key = steps
    .map(({ kind, advisor, span }) => `${kind}${advisor < 0 ? '' : advisor}${span ? `/${span}` : ''}`)
    .join(' > ');
  let chain = known.get(key);
  if (!chain) known.set(key, (chain = new Chain(key, steps)));
  return chain;
}

import { loaderOf, type ClassLoader } from '../../load/class-loader.js';
import { checkBoolean, checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkInterfaces, interfaceMethods } from '../../describe/interfaces.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import type { Advice, Advisor } from '../advisors/advice.js';
import { checkAdvisor, inOrder, type CheckedAdvisor } from '../advisors/advisors.js';
import { newProxy } from './new-proxy.js';
import { LazyProxyPlan } from './proxy-plan.js';
import { withTarget } from './proxy-fields.js';
import { stateIfProxy, type AdviceSettings, type ProxyPlan, type ProxyState } from './proxy-state.js';
import { shownMembersOf, type TargetSettings } from './shown-members.js';
import { checkSource, sourceOfTarget, type TargetSource } from './target-sources.js';
import { WeakList } from '../../support/weak-list.js';

/** The type of a proxy: its interfaces if it has any, otherwise its target's, and what was introduced. */
export type ProxyOf<Target, Shown, Introduced> = (unknown extends Shown ? Target : Shown) & Introduced;

/**
 * Makes proxies that put advice around a target. Existing proxies follow later changes to the advice, and keep
 * their target, interfaces and introductions.
 *
 * @example
 * ```ts
 * import { ProxyFactory } from 'cglib-ts/aop';
 *
 * const prices = new Map([['tea', 3]]);
 * const proxy = new ProxyFactory(prices).addAdvice({ before: (method) => console.log(`${method}`) }).getProxy();
 *
 * proxy.get('tea'); // → Map.get
 * prices.get('tea'); // The target itself has no advice.
 * ```
 */
export class ProxyFactory<Target extends object = object, Shown = unknown, Introduced = unknown> {
  #settings: TargetSettings = { source: undefined, interfaces: [], introductions: [] };
  #advice: AdviceSettings = { advisors: [], exposesProxy: false };
  #isFrozen = false;
  /** The plan of the next proxy, if no setting has changed since the last. */
  #plan: ProxyPlan | undefined;
  /** Most factories make one proxy, which is spared a WeakRef. It is held only while the factory has its target anyway. */
  #latest: ProxyState | undefined;
  /** Held weakly, so that one factory can serve many short-lived targets. */
  readonly #earlier = new WeakList<ProxyState>();

  constructor(target?: Target) {
    if (arguments.length > 0) this.setTarget(target as Target);
  }

  /** The object that calls go to. */
  setTarget<Next extends object>(target: Next): ProxyFactory<Next, Shown, Introduced> {
    return this.#change({ source: sourceOfTarget(target) });
  }

  /** Where each call gets its target from. */
  setTargetSource<Next extends object>(source: TargetSource<Next>): ProxyFactory<Next, Shown, Introduced> {
    return this.#change({ source: checkSource(source) });
  }

  /** With interfaces, the proxy shows only their members and is no instance of the target's class. */
  addInterface<Shape extends object>(type: AnyClass<Shape>): ProxyFactory<Target, Shown & Shape, Introduced> {
    return this.#change({ interfaces: checkInterfaces([...this.#settings.interfaces, type]) });
  }

  /** Gives the proxy the members of one more interface, answered by `delegate`. */
  addIntroduction<Shape extends object>(
    type: AnyClass<Shape>,
    delegate: NoInfer<Shape>,
  ): ProxyFactory<Target, Shown, Introduced & Shape> {
    this.#checkUnfrozen();
    const introductions = [...this.#settings.introductions, { type, delegate }];
    checkInterfaces(introductions.map((introduction) => introduction.type));
    checkObject(delegate, `The delegate for ${classLabel(type)}`, 'INVALID_TARGET');
    return this.#change({ introductions });
  }

  /** Advice for every method and function-valued field. */
  addAdvice<Thrown = unknown>(advice: Advice<Target, Thrown>): this {
    if (isObject(advice) && 'pointcut' in advice) {
      throw new CglibError(
        'INVALID_ADVICE',
        'addAdvice() advises every method, and would ignore this pointcut. Use addAdvisor({ pointcut, advice }).',
      );
    }
    return this.addAdvisor({ advice });
  }

  /** Advice for the members that a pointcut selects. */
  addAdvisor<Thrown = unknown>(advisor: Advisor<Target, Thrown>): this {
    this.#checkUnfrozen();
    const added = checkAdvisor(advisor);
    // A pointcut that throws has to do so now, and leave the proxies as they were.
    for (const { members } of new Set(this.#followers().map(({ plan }) => plan.shown)))
      for (const { method } of members) added.matches(method);
    return this.#readvise({ advisors: inOrder([...this.#advice.advisors, added]) });
  }

  /** Removes the outermost advisor that has this advice, and tells whether there was one. */
  removeAdvice(advice: Advice<Target>): boolean {
    return this.#remove((checked) => checked.advice === advice);
  }

  /** Removes an advisor, and tells whether it was there. */
  removeAdvisor(advisor: Advisor<Target>): boolean {
    return this.#remove((checked) => checked.advisor === advisor);
  }

  /** A copy of the list, outermost first. What `addAdvice` was given is there as `{ advice }`. */
  getAdvisors(): Advisor<Target>[] {
    return this.#advice.advisors.map(({ advisor }) => advisor);
  }

  /** Whether `currentProxy()` works during calls. The default is `false`, which is faster. */
  setExposeProxy(exposes: boolean): this {
    return this.#readvise({ exposesProxy: checkBoolean(exposes, 'The argument of setExposeProxy()') });
  }

  /** While frozen, adding or removing advice is an error. */
  setFrozen(isFrozen: boolean): this {
    this.#isFrozen = checkBoolean(isFrozen, 'The argument of setFrozen()');
    return this;
  }

  /** A new proxy. Making it runs no constructor and no getter. */
  getProxy(classLoader?: ClassLoader): ProxyOf<Target, Shown, Introduced> {
    const loader = loaderOf(classLoader);
    const { source, interfaces, introductions } = this.#settings;
    if (!source && interfaces.length + introductions.length === 0) {
      throw new CglibError(
        'INVALID_TARGET',
        'The ProxyFactory has nothing to proxy. Give it a target, a target source or an interface.',
      );
    }
    if (this.#plan?.loader !== loader)
      this.#plan = new LazyProxyPlan(shownMembersOf(this.#settings), source, this.#advice, loader);
    this.#letGoOfLatest();
    const delegates = introductions.map(({ delegate }) => delegate);
    this.#latest = newProxy(this.#plan, source, delegates, true);
    return this.#latest.proxy as ProxyOf<Target, Shown, Introduced>;
  }

  #change<Changed>(change: Partial<TargetSettings>): Changed {
    const settings = { ...this.#settings, ...change };
    // Refuses interfaces that disagree now, since none can be taken away again.
    if (!change.source) interfaceMethods([...settings.interfaces, ...settings.introductions.map(({ type }) => type)]);
    this.#settings = settings;
    this.#plan = undefined;
    this.#letGoOfLatest();
    return this as unknown as Changed;
  }

  #letGoOfLatest(): void {
    if (this.#latest) this.#earlier.add(this.#latest);
    this.#latest = undefined;
  }

  #followers(): ProxyState[] {
    return [...this.#earlier.alive(), ...(this.#latest ? [this.#latest] : [])];
  }

  #readvise(change: Partial<AdviceSettings>): this {
    const advice = { ...this.#advice, ...change };
    const nextPlans = new Map<ProxyPlan | undefined, ProxyPlan>();
    for (const state of this.#followers()) {
      const { plan, source } = state;
      if (!nextPlans.has(plan)) nextPlans.set(plan, new LazyProxyPlan(plan.shown, source, advice, plan.loader));
      state.plan = nextPlans.get(plan)!;
      // An ES Proxy moves when it is next used. An ordinary object cannot tell that a method is read from it.
      if (state.proxy === state.shell) Reflect.setPrototypeOf(state.shell, state.plan.prototype);
    }
    this.#plan = nextPlans.get(this.#plan);
    this.#advice = advice;
    return this;
  }

  #remove(isIt: (checked: CheckedAdvisor) => boolean): boolean {
    this.#checkUnfrozen();
    const { advisors } = this.#advice;
    const index = advisors.findIndex(isIt);
    if (index >= 0) this.#readvise({ advisors: advisors.toSpliced(index, 1) });
    return index >= 0;
  }

  #checkUnfrozen(): void {
    if (!this.#isFrozen) return;
    const owner = classLabel(this.#settings.source?.targetClass ?? this.#settings.interfaces[0] ?? Object);
    throw new CglibError(
      'FROZEN',
      `The ProxyFactory of ${owner} is frozen, so its advice cannot change. Call setFrozen(false) first.`,
    );
  }
}

/** The object behind a proxy; a lazy one is loaded. Any other object is its own answer, as `autoProxy` may return it. */
export function getTarget<Target extends object>(proxy: Target): Target {
  checkObject(proxy, 'The argument of getTarget()', 'NOT_A_PROXY');
  const state = stateIfProxy(proxy);
  if (!state) return proxy;
  const { source } = state;
  if (source && !source.release) return withTarget(state, (target) => target as Target);
  throw new CglibError(
    'INVALID_TARGET',
    source
      ? `This ${classLabel(source.targetClass)} borrows a target for each call, so it has none to give. Ask its target source.`
      : 'This proxy has interfaces and no target. Give its ProxyFactory one.',
  );
}

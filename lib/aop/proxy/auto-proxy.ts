import { ClassLoader, checkLoader, loaderOf } from '../../load/class-loader.js';
import { describePrototype, type Description } from '../../describe/describe.js';
import { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import type { Loader } from '../../load/loader.js';
import { checkBoolean, checkObject } from '../../support/checks.js';
import { isInfrastructure } from '../../support/infrastructure.js';
import { checkOptions } from '../../support/known-options.js';
import { ownDescriptor } from '../../support/values.js';
import type { Advisor } from '../advisors/advice.js';
import { checkAdvisors, type CheckedAdvisor } from '../advisors/advisors.js';
import { markingCount } from '../decorators/annotation-store.js';
import { canChangeAnswer } from '../pointcut/pointcut.js';
import { KnownProxies } from './known-proxies.js';
import { newProxy } from './new-proxy.js';
import { LazyProxyPlan } from './proxy-plan.js';
import { behindProxies } from './proxy-fields.js';
import { stateIfProxy, type ProxyPlan } from './proxy-state.js';
import { shownMembersOf } from './shown-members.js';
import { sourceOfTarget, type CheckedSource } from './target-sources.js';

/** Options of {@link autoProxy}. */
export interface AutoProxyOptions {
  /** Whether `currentProxy()` works during calls. The default is `false`, which is faster. */
  readonly exposeProxy?: boolean | undefined;
  /** The loader to use in place of `ClassLoader.default`. */
  readonly loader?: ClassLoader | undefined;
}

/** What the pointcuts said of one class. It holds until an annotation, the default loader or an answer changes. */
interface ClassAnswers {
  readonly targetClass: object;
  readonly loader: Loader;
  readonly markings: number;
  /** The answers of the matchers that are asked for each object. */
  readonly latest: readonly boolean[];
  readonly isMatched: boolean;
  readonly ownMembers: InstanceMembers;
  plan: ProxyPlan | undefined;
}

const NONE: readonly never[] = [];

/**
 * Makes a function that gives an object's proxy, for a factory or a container's hook. An object always gets the same
 * proxy. A value with no member that a pointcut matches comes back as it is.
 *
 * @example
 * ```ts
 * import { autoProxy } from 'cglib-ts/aop';
 *
 * class Mailer {
 *   send() {}
 * }
 *
 * const withLogging = autoProxy([{ pointcut: 'target(Mailer)', advice: { before: (method) => console.log(`${method}`) } }]);
 * withLogging(new Mailer()).send(); // → Mailer.send
 * ```
 */
export function autoProxy(
  advisors: readonly Advisor[],
  options: AutoProxyOptions | ClassLoader = {},
): <Value>(value: Value) => Value {
  const checked = checkAdvisors(advisors);
  const { exposeProxy = false, loader: classLoader } = settingsOf(options);
  const advice = { advisors: checked, exposesProxy: exposeProxy };
  const isMatched = (method: Method): boolean => checked.some((advisor) => advisor.matches(method));
  const changeable = checked.filter(
    ({ advisor: { pointcut } }) => typeof pointcut === 'function' && canChangeAnswer(pointcut),
  );
  const proxies = new KnownProxies();
  const byDescription = new WeakMap<Description, ClassAnswers>();

  function answersFor({ prototype, targetClass }: CheckedSource, loader: Loader): ClassAnswers {
    const description = describePrototype(prototype, targetClass);
    const known = byDescription.get(description);
    const markings = markingCount();
    const { methods } = description;
    const latest = changeable.length === 0 ? NONE : askAll(changeable, methods);
    const isCurrent = known?.loader === loader && known.markings === markings && known.targetClass === targetClass;
    if (isCurrent && latest.every((answer, index) => answer === known.latest[index])) return known;
    const ownMembers = new InstanceMembers(targetClass, prototype);
    const answers = {
      targetClass,
      loader,
      markings,
      latest,
      isMatched: methods.some(isMatched),
      ownMembers,
      plan: undefined,
    };
    byDescription.set(description, answers);
    return answers;
  }

  return <Value>(value: Value): Value => {
    if (typeof value !== 'object' || value === null) return value;
    // A container may pass the proxy through again, under an alias.
    const state = stateIfProxy(value);
    const known = state?.plan.advisors === checked ? value : proxies.get(value);
    if (known) return known as Value;
    const holder = state ? behindProxies(value) : value;
    if (isInfrastructure(holder)) return value;
    const loader = loaderOf(classLoader);
    const source = sourceOfTarget(value);
    const answers = answersFor(source, loader);
    if (!answers.isMatched && !(holder && ownMembersOf(holder, answers.ownMembers).some(isMatched))) return value;
    answers.plan ??= new LazyProxyPlan(
      shownMembersOf({ source, interfaces: NONE, introductions: NONE }),
      source,
      advice,
      loader,
    );
    const { proxy } = newProxy(answers.plan, source, NONE);
    proxies.set(value, proxy);
    return proxy as Value;
  };
}

function askAll(advisors: readonly CheckedAdvisor[], methods: readonly Method[]): boolean[] {
  const answers: boolean[] = [];
  for (const advisor of advisors) for (const method of methods) answers.push(advisor.matches(method));
  return answers;
}

function settingsOf(options: AutoProxyOptions | ClassLoader): AutoProxyOptions {
  if (options instanceof ClassLoader) return { loader: options };
  checkObject(options, 'The second argument of autoProxy()');
  checkOptions(options, 'autoProxy()', ['exposeProxy', 'loader']);
  const { exposeProxy = false, loader } = options;
  return {
    exposeProxy: checkBoolean(exposeProxy, 'The exposeProxy option'),
    loader: loader === undefined ? loader : checkLoader(loader),
  };
}

function ownMembersOf(target: object, members: InstanceMembers): Method[] {
  return Reflect.ownKeys(target).flatMap((name) => members.at(target, name, ownDescriptor(target, name)));
}

// One target with its advice, taken through the pipeline. All proxies made from it share its class and table.
import type { CallbackTable, FreeRoute } from '../../plan/plan.js';
import type { Definer } from '../../load/definer.js';
import { exactName, nameSubclass } from '../../plan/naming.js';
import { UNIMPLEMENTED, planMembers, signatureOf } from '../../plan/plan-members.js';
import type { Method } from '../../describe/method.js';
import type { MemberKey } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors.js';
import { adviceSlots, adviceSteps, keepingAsync } from '../chain/advice-steps.js';
import { ON_SUPPLIED_TARGET, ON_TARGET, chainRoute, type JoinPoint } from '../chain/chain-route.js';
import { ACQUIRE, BORROW, EXPOSE, HIDE_TARGET, HIDE_TARGET_IN_GETTER } from '../chain/proxy-steps.js';
import type { Step } from '../chain/step.js';
import type { Supply } from '../target-sources.js';
import { ProxyBinder } from './proxy-binder.js';
import { showFields } from './proxy-fields.js';
import { shapeOf, type Shape, type ShapeSettings, type ShownMember } from './shape.js';

/** The part of a factory's settings that existing proxies follow. */
export interface AdviceSettings {
  readonly advisors: readonly CheckedAdvisor[];
  readonly exposesProxy: boolean;
}

export interface Generation {
  readonly advice: AdviceSettings;
  readonly binder: ProxyBinder;
  readonly table: CallbackTable;
}

export class Advised {
  readonly supply: Supply | undefined;
  readonly definer: Definer;
  /** Behind interfaces a proxy shows nothing else. */
  readonly showsFields: boolean;
  current: Generation;
  readonly #shape: Shape;
  readonly #slots: Record<string, unknown>;
  #membersByName: Map<MemberKey, ShownMember> | undefined;

  constructor(settings: ShapeSettings, advice: AdviceSettings, definer: Definer) {
    const { supply, introductions } = settings;
    this.supply = supply;
    this.definer = definer;
    this.#shape = shapeOf(settings, definer);
    this.showsFields = this.#shape.targetClass !== undefined;
    this.#slots = { advised: this, target: supply?.constancy === 'fixed' ? supply.peek() : supply };
    introductions.forEach(({ delegate }, index) => (this.#slots[`delegate${index}`] = delegate));
    this.current = this.plan(advice);
  }

  newProxy(): object {
    const proxy = this.current.binder.newProxy(this.current.table);
    if (this.showsFields) showFields(proxy, this);
    return proxy;
  }

  /** The member of that name on the proxy's prototype. */
  shown(name: MemberKey): ShownMember | undefined {
    // Most fields hide nothing, and making a proxy should not pay for the index.
    if (!Object.hasOwn(this.current.binder.prototype, name)) return undefined;
    this.#membersByName ??= new Map(this.#shape.members.toReversed().map((member) => [member.method.name, member]));
    return this.#membersByName.get(name);
  }

  /** Changes nothing, so that a pointcut that throws leaves the proxies as they were. */
  plan(advice: AdviceSettings): Generation {
    const { members, path, targetClass, interfaces } = this.#shape;
    const methods = members.map(({ method }) => method);
    const routes = members.map((member) => this.routeOf(member, advice));
    const signature = signatureOf(methods, routes);
    // Behind an interface, what a Method says can differ between targets of one class.
    const traits =
      interfaces.length > 0
        ? methods.map(({ length, isAsync, isGenerator }) => [length, isAsync, isGenerator]).join()
        : '';
    const binder = this.definer.cache.remember([...path, signature, traits], () => {
      const superclass = this.#shape.superclass();
      const names = targetClass ? nameSubclass(targetClass, signature) : exactName(this.definer.nextProxyName());
      const planned = planMembers(prototypeOfClass(superclass), methods, routes);
      return new ProxyBinder(
        this.definer.defineClass({ superclass, interfaces, members: planned, ...names }),
        this.definer.tableMaker(),
        targetClass,
      );
    });
    return { advice, binder, table: binder.makeTable({ ...this.#slots, ...adviceSlots(advice.advisors) }) };
  }

  adopt(generation: Generation): void {
    this.current.table.stale = true;
    this.current = generation;
  }

  /** Members without advice get a route too: they have to run on the target, which has the private state. */
  routeOf({ method, introduction }: ShownMember, advice: AdviceSettings, joinPoint?: JoinPoint): FreeRoute {
    const steps = [...(advice.exposesProxy ? [EXPOSE] : []), ...adviceSteps(method, advice.advisors)];
    const { supply } = this;
    if (introduction !== undefined)
      return chainRoute(`delegate${introduction}`, [...hidingSteps(method), ...steps], ON_TARGET);
    if (!supply) return chainRoute('target', steps, UNIMPLEMENTED);
    const isFixed = supply.constancy === 'fixed';
    const fetching = isFixed ? [] : keepingAsync(supply.release ? BORROW : ACQUIRE, method);
    const last = joinPoint ?? (isFixed ? ON_TARGET : ON_SUPPLIED_TARGET);
    return chainRoute('target', [...fetching, ...hidingSteps(method), ...steps], last);
  }
}

function hidingSteps({ kind }: Method): Step[] {
  return kind === 'setter' ? [] : [kind === 'getter' ? HIDE_TARGET_IN_GETTER : HIDE_TARGET];
}

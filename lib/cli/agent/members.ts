// Chooses the members to advise, numbers them, and tells the command about them as their modules load.
import { parsePointcut } from '../../aop/pointcut/parser.js';
import { asMatcher, isOrdinary, pointcutOf, settle, type Answer } from '../../aop/pointcut/pointcut.js';
import type { Matcher } from '../../describe/matchers.js';
import type { Method } from '../../describe/method.js';
import { classLabel } from '../../support/labels.js';
import { locationOf, unreachedFunctions } from '../../weaver/runtime/locations.js';
import { unmatchedAdvisors } from '../../weaver/runtime/woven-advisors.js';
import type { ChannelWriter } from '../channel/writer.js';
import { keyOf, type Member, type Settings } from '../protocol.js';

const LEFT_OUT_BY_DEFAULT =
  'it is a synchronous function inside another function, and so needs a pointcut that names it';

export class Members {
  /** The advisor's pointcut. */
  readonly matcher: Matcher;
  readonly #settings: Settings;
  readonly #channel: ChannelWriter;
  readonly #numbers = new WeakMap<Method, number>();
  /** By name and place, so that a class that is declared anew for each request adds nothing. */
  readonly #numbersByKey = new Map<string, number>();
  readonly #seenKeys = new Set<string>();
  #unreachedSent = 0;
  #isReportDue = false;

  constructor(settings: Settings, channel: ChannelWriter) {
    this.#settings = settings;
    this.#channel = channel;
    const pointcut =
      settings.pointcut === undefined ? pointcutOf(isAdvisedByDefault) : parsePointcut(settings.pointcut);
    const selects = (method: Method): Answer => {
      const answer = pointcut.selects(method);
      this.#note(method, settle(answer, method));
      return answer;
    };
    // The pointcut's annotations are left out. Otherwise watching `@annotation(Admin)` would count as the advice that a
    // required annotation asks for, and let the call through.
    this.matcher = asMatcher({ selects, holds: pointcut.holds }, settings.pointcut ?? "the project's own members");
    process.on('exit', () => this.#reportLoadedModules());
  }

  /** The number that stands for an advised member in messages. */
  numberOf(method: Method): number {
    return this.#numbers.get(method) ?? this.#assignNumber(method);
  }

  #assignNumber(method: Method): number {
    const member = memberOf(method);
    let number = this.#numbersByKey.get(keyOf(member));
    if (number === undefined) {
      this.#numbersByKey.set(keyOf(member), (number = this.#numbersByKey.size));
      this.#channel.send({ type: 'advised', member: number, ...member });
    }
    this.#numbers.set(method, number);
    return number;
  }

  #note(method: Method, isAdvised: boolean): void {
    if (isAdvised) this.numberOf(method);
    const member = memberOf(method);
    if (this.#seenKeys.has(keyOf(member))) return;
    this.#seenKeys.add(keyOf(member));
    if (!isAdvised) this.#sendUnadvised(method, member);
    if (this.#isReportDue) return;
    this.#isReportDue = true;
    void Promise.resolve().then(() => this.#reportLoadedModules());
  }

  #sendUnadvised(method: Method, member: Member): void {
    const isFunction = method.kind === 'function';
    if (this.#settings.pointcut !== undefined) {
      const className = isFunction ? undefined : classLabel(method.declaringClass);
      this.#channel.send({ type: 'unmatched', className, ...member });
    } else if (isFunction && this.#settings.explain) {
      this.#channel.send({ type: 'unreached', reason: LEFT_OUT_BY_DEFAULT, ...member });
    }
  }

  /** Sends what is known only once a module has run. It cannot wait for the exit, which a signal would skip. */
  #reportLoadedModules(): void {
    this.#isReportDue = false;
    // This makes the weaver ask again about the members whose decorators had not yet run.
    if (this.#settings.pointcut?.includes('@annotation')) unmatchedAdvisors();
    if (!this.#settings.explain) return;
    for (const { name, file, line, reason } of unreachedFunctions().slice(this.#unreachedSent)) {
      this.#channel.send({ type: 'unreached', method: name, file, line, reason });
      this.#unreachedSent++;
    }
  }
}

function isAdvisedByDefault(method: Method): boolean {
  return method.kind === 'function' ? method.isAsync || !locationOf(method)?.isInner : isOrdinary(method);
}

/** Code that was woven when it was built carries no locations. */
function memberOf(method: Method): Member {
  const { file = '', line = 0 } = locationOf(method) ?? {};
  return { method: String(method), file, line };
}

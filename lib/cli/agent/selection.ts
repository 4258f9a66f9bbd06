// Asks the pointcut about functions. Names are known from the source. What a class extends, and how its members are
// annotated, is known only from the target of a call.
import { types } from 'node:util';
import { parsePointcut } from '../../aop/pointcut/parser.js';
import { settle, type Pointcut } from '../../aop/pointcut/pointcut.js';
import { functionIn, methodOf, type Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';
import { classOfPrototype, isFunction, isObject, nameOf, parentOf, prototypeOfClass } from '../../support/values.js';
import type { ChannelWriter } from '../channel/writer.js';
import type { Description } from '../probes/describe.js';
import type { Settings } from '../protocol.js';

/** Stands for the class of a target that has none, as in a detached call. */
const NO_CLASS = Object.create(null) as object;

export class Selection {
  /** Whether the members of classes have to be decided call by call. */
  readonly needsTargets: boolean;
  readonly #pointcut: Pointcut | undefined;

  constructor({ pointcut }: Settings) {
    this.#pointcut = pointcut === undefined ? undefined : parsePointcut(pointcut);
    this.needsTargets = /\+|@annotation|target\s*\(/.test(pointcut ?? '');
  }

  dependsOnTarget({ kind }: Description): boolean {
    return this.needsTargets && kind !== 'function';
  }

  selectsByName(description: Description): boolean {
    if (!this.#pointcut) return true;
    const method = methodFor(description, classNamed(description.className ?? ''));
    return settle(this.#pointcut.selects(method), method);
  }

  /** `type` is the target's prototype or, for a static member and a constructor, a class. */
  selectsOn(description: Description, type: object): boolean {
    const method = methodFor(description, declaringClass(description, type));
    const answer = this.#pointcut!.selects(method);
    return typeof answer === 'boolean' ? answer : answer(type);
  }
}

interface Known {
  readonly description: Description;
  /** By the types of the targets so far. */
  readonly answers: WeakMap<object, boolean> | undefined;
  isAnnounced: boolean;
}

/** The functions that have probes, by their numbers. */
export class ProbedFunctions {
  /** Takes in those that Node's thread for module hooks has rewritten. */
  catchUp: (() => void) | undefined;
  readonly #known = new Map<number, Known>();
  readonly #selection: Selection;
  readonly #channel: ChannelWriter;

  constructor(selection: Selection, channel: ChannelWriter) {
    this.#selection = selection;
    this.#channel = channel;
  }

  add(functions: ReadonlyMap<number, Description>): void {
    // `forEach` of this realm, because a map from another thread arrives in the program's.
    Map.prototype.forEach.call(functions, (description: Description, number: number) => {
      const answers = this.#selection.dependsOnTarget(description) ? new WeakMap<object, boolean>() : undefined;
      const { name, parameters = [] } = description.signature;
      const signature = {
        name,
        parameters: Array.from({ length: parameters.length }, (_, index) => parameters[index]),
      };
      this.#known.set(number, { description: { ...description, signature }, answers, isAnnounced: false });
    });
  }

  /** `undefined` if the pointcut does not select this call. */
  select(number: number, target: unknown): Description | undefined {
    if (!this.#known.has(number)) this.catchUp?.();
    const known = this.#known.get(number)!;
    const { description, answers } = known;
    if (answers) {
      const isOnClass = description.isStatic || description.kind === 'constructor';
      const type = (isObject(target) && (isOnClass ? target : parentOf(target))) || NO_CLASS;
      if (!answers.has(type)) answers.set(type, this.#selection.selectsOn(description, type));
      if (!answers.get(type)) return undefined;
    }
    // What the hooks thread has said of it may reach the command later than this call does.
    if (!known.isAnnounced) {
      this.#channel.send({ type: 'members', advised: [[number, description.member]], unmatched: [], unreached: [] });
      known.isAnnounced = true;
    }
    return description;
  }
}

function methodFor({ name, kind, isStatic }: Description, type: AnyClass): Method {
  const owner = isStatic ? type : prototypeOfClass(type);
  const implementation = functionIn(Object.getOwnPropertyDescriptor(owner, name), kind);
  return methodOf(name, kind, type, { owner, implementation, isUnnamed: name === '' });
}

/** The class of the written name, among those that `type` inherits from. */
function declaringClass({ className = '' }: Description, type: object): AnyClass {
  for (let holder: object | null = type; holder && !types.isProxy(holder); holder = parentOf(holder)) {
    const candidate = isFunction(holder) ? (holder as unknown as AnyClass) : classOfPrototype(holder);
    if (candidate && nameOf(candidate) === className) return candidate;
  }
  return classNamed(className);
}

function classNamed(name: string): AnyClass {
  return Object.defineProperty(class {}, 'name', { value: name });
}

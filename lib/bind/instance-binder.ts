// The fifth stage: an instance gets its callbacks.
import type { CallbackBinder, CallbackTable } from '../plan/plan.js';
import type { ClassMaker } from '../load/load-class.js';
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass, Constructor, Members } from '../support/types.js';
import { isObject, ownValue, parentOf, prototypeOfClass } from '../support/values.js';
import { InstanceTables } from './instance-tables.js';

/** Finds the table of a call whose receiver is no instance, in a class that has no table of its own. */
export interface DetachedCalls {
  /** Is told of each table that an instance gets. */
  note(table: CallbackTable): void;
  tableFor(receiver: unknown): CallbackTable | undefined;
}

export interface BinderOptions {
  readonly interceptsDuringConstruction: boolean;
  /** The table of calls that have no instance, and of instances that have none of their own. */
  readonly classTable?: CallbackTable;
  readonly detachedCalls?: DetachedCalls | undefined;
  /** The table of an instance made by `new`, where the class's own will not do. */
  readonly tableForNew?: ((args: unknown[]) => CallbackTable) | undefined;
  /** Runs when the superclass's constructor has returned. */
  readonly finish?: ((instance: object, binder: CallbackBinder) => void) | undefined;
}

/** A constructor that is running. Its instance is unknown until one of the overrides is called on it. */
interface Construction {
  readonly table: CallbackTable | undefined;
  readonly args: readonly unknown[];
  readonly outer: Construction | undefined;
  /** The unfinished objects that have run with `table`. The first is taken for the instance. */
  users: object[] | undefined;
}

export class InstanceBinder implements CallbackBinder {
  // These two are no class fields, which start as `undefined`: V8 takes a property that is written once for a constant.
  declare soleTable: CallbackTable | undefined;
  declare private readonly prototype: object;
  readonly key = Symbol('CGLIB$CALLBACKS');
  readonly type: AnyClass;
  constructs: boolean;
  readonly #tables = new InstanceTables(this.key);
  readonly #unbound: CallbackTable;
  readonly #options: BinderOptions;
  readonly #superclass: Constructor;
  #construction: Construction | undefined;
  /** The table that `create` is handing to `construct`. */
  #given: CallbackTable | undefined;

  constructor(makeClass: ClassMaker, unbound: CallbackTable, options: BinderOptions) {
    const { classTable, tableForNew, finish, interceptsDuringConstruction } = options;
    // Where instances need nothing of their own, they inherit the table and `new` has nothing to do.
    this.constructs = !(classTable && !tableForNew && !finish && interceptsDuringConstruction);
    this.#options = options;
    this.#unbound = unbound;
    this.soleTable = this.constructs ? undefined : classTable;
    this.type = makeClass(this);
    this.prototype = prototypeOfClass(this.type);
    this.#superclass = parentOf(this.type) as Constructor;
    // The key is there even without a table, or an ES Proxy that answers for missing members would invent one.
    this.#tables.bind(this.prototype, this.soleTable);
  }

  callbacksOf(self: unknown): CallbackTable {
    if (this.soleTable !== undefined) return this.soleTable;
    const table = this.isInstance(self) ? ((self as Members)[this.key] as CallbackTable | undefined) : undefined;
    return table !== undefined && table.stale === undefined ? table : (this.find(self) ?? this.#unbound);
  }

  /** Gives a finished instance other callbacks. */
  rebind(instance: object, table: CallbackTable): void {
    this.#dropSoleTable();
    this.#options.detachedCalls?.note(table);
    this.#tables.bind(instance, table);
  }

  isInstance(value: unknown): value is object {
    return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
  }

  construct(newTarget: AnyClass, args: unknown[]): object {
    const { tableForNew, classTable } = this.#options;
    const given = this.#given;
    this.#given = undefined;
    return this.#build(newTarget, args, given ?? (tableForNew ? tableForNew(args) : classTable));
  }

  /** Makes an instance with a table of its own. */
  create(table: CallbackTable, args: unknown[]): object {
    this.#options.detachedCalls?.note(table);
    if (this.constructs) return this.#newWith(table, args);
    this.#dropSoleTable();
    // The inherited table would answer the constructor's calls, so it steps aside meanwhile.
    this.constructs = true;
    this.#tables.bind(this.prototype, undefined);
    let instance: object | undefined;
    try {
      return (instance = this.#newWith(table, args));
    } finally {
      this.constructs = false;
      this.#tables.bind(this.prototype, this.#options.classTable);
      // A frozen instance has to outrank the table that it inherits again.
      if (this.isInstance(instance) && this.#tables.tableOf(instance) === table) this.#tables.bind(instance, table);
    }
  }

  find(self: unknown): CallbackTable | undefined {
    const { classTable, detachedCalls } = this.#options;
    if (!this.isInstance(self)) return classTable ?? detachedCalls?.tableFor(self);
    const table = this.#tables.tableOf(self);
    if (table) return table;
    const construction = this.#constructionOf(self);
    if (!construction) return classTable ?? this.#tables.refuseHidden(self);
    return this.#options.interceptsDuringConstruction ? construction.table : undefined;
  }

  /** V8 takes a property for a constant until any binder writes to it again. */
  #dropSoleTable(): void {
    if (this.soleTable !== undefined) this.soleTable = undefined;
  }

  /** Through the class's own constructor: V8 cuts an error's stack at that frame, and leaves none if it is missing. */
  #newWith(table: CallbackTable, args: unknown[]): object {
    this.#given = table;
    try {
      return Reflect.construct(this.type as Constructor, args);
    } finally {
      this.#given = undefined;
    }
  }

  #build(newTarget: AnyClass, args: unknown[], table: CallbackTable | undefined): object {
    const outer = this.#construction;
    let instance: object;
    const construction: Construction = (this.#construction = { table, args, outer, users: undefined });
    try {
      instance = Reflect.construct(this.#superclass, args, newTarget) as object;
    } finally {
      this.#construction = outer;
    }
    // A constructor may return a stranger, or an instance that has its callbacks already.
    if (!this.isInstance(instance)) return instance;
    if (this.#tables.tableOf(instance) && this.#tables.isFinished(instance)) return instance;
    this.#options.finish?.(instance, this);
    this.#tables.bind(instance, table);
    if (construction.users) this.#checkUsers(construction);
    return instance;
  }

  /** Only now does it show whether an object that ran with this table was another, with other callbacks. */
  #checkUsers({ table, outer, users }: Construction): void {
    if (!this.#options.interceptsDuringConstruction) return;
    const { classTable } = this.#options;
    let hasRival = classTable !== undefined && !haveSameCallbacks(classTable, table);
    for (let other = outer; other; other = other.outer) hasRival ||= !haveSameCallbacks(other.table, table);
    if (!hasRival || users!.every((user) => this.#tables.tableOf(user) === table)) return;
    throw new CglibError(
      'INVALID_CALLBACK',
      `The constructor of an enhanced ${classLabel(this.type)} called another instance, which has other callbacks and ` +
        'could not be told from the new one. Pass that instance to the constructor, or give each a createClass().',
    );
  }

  #constructionOf(instance: object): Construction | undefined {
    const innermost = this.#construction;
    for (let construction = innermost; construction; construction = construction.outer) {
      if (construction.users?.[0] === instance) return construction;
    }
    if (!innermost || this.#tables.isFinished(instance)) return undefined;
    // An unfinished instance that was passed in belongs to a constructor further out.
    let owner: Construction | undefined = innermost;
    while (owner && wasGiven(owner, instance)) owner = owner.outer;
    if (!owner) return undefined;
    // Another object for a known instance, such as an ES Proxy around it, belongs to the same constructor.
    if (!(owner.users ??= []).includes(instance)) owner.users.push(instance);
    return owner;
  }
}

function haveSameCallbacks(one: CallbackTable | undefined, other: CallbackTable | undefined): boolean {
  if (!one || !other) return one === other;
  return (one.callbacks as unknown[]).every((callback, index) => callback === (other.callbacks as unknown[])[index]);
}

/** As an argument, or in an options object such as `{ parent: this }` from a constructor further out. */
function wasGiven({ args, outer }: Construction, instance: object): boolean {
  if (args.includes(instance)) return true;
  return outer !== undefined && args.some((arg) => isOptionsWith(arg, instance));
}

function isOptionsWith(arg: unknown, instance: object): boolean {
  if (!isObject(arg) || parentOf(arg) !== Object.prototype) return false;
  return Object.keys(arg).some((key) => ownValue(arg, key) === instance);
}

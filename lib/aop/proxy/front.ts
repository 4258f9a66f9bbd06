// A proxy of a class is an ES Proxy, because no ordinary object hears of `Object.keys`, `in` or `delete`. Its methods and
// accessors come from the generated class, and everything else from the target as it is at that moment.
import { holdsMember } from '../../describe/find-members.js';
import { CglibError } from '../../support/error.js';
import { classLabel } from '../../support/labels.js';
import type { MemberKey, Members } from '../../support/types.js';
import { parentOf } from '../../support/values.js';
import {
  accessorsFor,
  describeField,
  descriptorBehindProxies,
  readField,
  withTarget,
  writeField,
} from './proxy-fields.js';
import { ProxyState, STATE, expectCall } from './proxy-state.js';
import type { ShownMember } from './shown-members.js';
import { unwrap } from './target-members.js';
import { mayBeField } from './target-sources.js';

/** `Object.hasOwn` only calls this, and costs a third more. */
const { hasOwnProperty } = Object.prototype;

/** The handler of that ES Proxy. The language checks some of its answers against the shell, so those are copied there. */
export class Front extends ProxyState implements ProxyHandler<object> {
  /** The names that the shell answers: stubs of the proxy's members, and all keys once it is no longer extensible. */
  #kept: Set<MemberKey> | undefined;
  /** The target's keys at the moment when the proxy stopped being extensible. */
  #lastKeys: Set<MemberKey> | undefined;
  /** That of the class which the shell last moved to, or `undefined` once the program has chosen another prototype. */
  #prototype: object | undefined = this.plan.prototype;

  /** V8 looks for the trap on every read, and finds an own property much sooner than a method. */
  readonly get = Front.prototype.read;

  private read(shell: object, name: MemberKey, receiver: unknown): unknown {
    if (name === STATE) return this;
    if (this.#kept?.has(name)) return Reflect.get(shell, name, receiver);
    const { prototype } = this.plan;
    if (prototype !== this.#prototype) {
      // A frozen shell cannot move, and the members of its old class pass each call on.
      if (this.#prototype) Reflect.setPrototypeOf(shell, (this.#prototype = prototype));
      else if (name in shell && !Object.hasOwn(this.source!.peek() ?? {}, name))
        return Reflect.get(shell, name, receiver);
    }
    const member = this.#memberNamed(name);
    if (!member) return this.#isField(name) ? readField(this, name) : Reflect.get(prototype, name, receiver);
    if (receiver === this.proxy) expectCall(this);
    return member.method.kind === 'method' ? (prototype as Members)[name] : Reflect.get(prototype, name, receiver);
  }

  set(shell: object, name: MemberKey, value: unknown, receiver: object): boolean {
    if (this.#kept?.has(name) || this.#memberNamed(name)) return Reflect.set(shell, name, value, receiver);
    if (receiver === this.proxy || Object.hasOwn(receiver, STATE))
      return (!this.#lastKeys || this.#lastKeys.has(name)) && writeField(this, name, value);
    // What inherits from a proxy gets a property of its own, as it would if it inherited from the target.
    const { writable = true, get, set } = descriptorBehindProxies(this.source!.peek(), name) ?? {};
    return (get ?? set) ? writeField(this, name, value) : writable && Reflect.set({}, name, value, receiver);
  }

  has(shell: object, name: MemberKey): boolean {
    const isOnTarget = this.#isField(name) && withTarget(this, (target) => name in target);
    if (!isOnTarget && this.#lastKeys?.has(name) && this.#isField(name)) this.#refuseOtherKeys();
    return isOnTarget || name in shell;
  }

  ownKeys(shell: object): MemberKey[] {
    const keys = this.#targetKeys();
    const last = this.#lastKeys;
    if (last && (keys.length !== last.size || !keys.every((name) => last.has(name)))) this.#refuseOtherKeys();
    const ofShell = Reflect.ownKeys(shell);
    return ofShell.length === 0 ? keys : [...new Set([...keys, ...ofShell])];
  }

  getOwnPropertyDescriptor(shell: object, name: MemberKey): PropertyDescriptor | undefined {
    const onShell = Reflect.getOwnPropertyDescriptor(shell, name);
    if (name === STATE) return onShell ?? { value: this, writable: true, configurable: true };
    if (this.#kept?.has(name) || this.#memberNamed(name) || !this.#isField(name)) return onShell;
    const source = this.source!;
    const descriptor = source.fields && !source.peek() ? accessorsFor(this, name) : describeField(this, name);
    if (!descriptor) return onShell;
    if (onShell) return Reflect.defineProperty(shell, name, descriptor) ? descriptor : onShell;
    if (this.#lastKeys) this.#refuseOtherKeys();
    return { ...descriptor, configurable: true };
  }

  defineProperty(shell: object, name: MemberKey, descriptor: PropertyDescriptor): boolean {
    const current = descriptorBehindProxies(this.source!.peek(), name);
    const value = unwrap(this, descriptor.value);
    // A test tool that puts back what it found lets the field follow the target again.
    if (value !== descriptor.value && value === current?.value && !this.#lastKeys) return this.#forget(name);
    if (this.#lastKeys ?? this.#staysOnProxy(name, descriptor, current)) return this.#keep(name, descriptor);
    const given = 'value' in descriptor ? { ...descriptor, value } : descriptor;
    if (!withTarget(this, (target) => Reflect.defineProperty(target, name, given))) return false;
    const isChecked = descriptor.configurable === false || Object.hasOwn(shell, name);
    return !isChecked || Reflect.defineProperty(shell, name, { ...describeField(this, name), ...descriptor });
  }

  deleteProperty(_: object, name: MemberKey): boolean {
    const isStub = this.#kept?.has(name) && this.plan.shown.byName.get(name);
    if (this.#kept?.has(name) && !this.#forget(name)) return false;
    if (isStub ?? this.#memberNamed(name)) return true;
    this.#lastKeys?.delete(name);
    return withTarget(this, (target) => Reflect.deleteProperty(target, name));
  }

  /** The target goes on changing, so the proxy gets a getter and a setter for each of its present fields. */
  preventExtensions(shell: object): boolean {
    if (this.#lastKeys) return true;
    const keys = this.#targetKeys();
    for (const name of keys) {
      const enumerable = Object.prototype.propertyIsEnumerable.call(this.proxy, name);
      if (!Object.hasOwn(shell, name)) this.#keep(name, { ...accessorsFor(this, name), enumerable });
    }
    this.#keep(STATE, { value: this, writable: true });
    this.#lastKeys = new Set(keys);
    return Reflect.preventExtensions(shell);
  }

  setPrototypeOf(shell: object, prototype: object | null): boolean {
    if (prototype === parentOf(shell)) return true;
    if (!Reflect.setPrototypeOf(shell, prototype)) return false;
    this.#prototype = undefined;
    return true;
  }

  /** A member of the generated class, unless the target hides it with a property of its own. */
  #memberNamed(name: MemberKey): ShownMember | undefined {
    const member = this.plan.shown.byName.get(name);
    if (member === undefined || member.introduction !== undefined) return member;
    const source = this.source!;
    const target = source.constancy === 'fixed' ? this.target : source.peek();
    if (target !== undefined) return hasOwnProperty.call(target, name) ? undefined : member;
    const isHidden = member.method.kind === 'method' && source.fields?.includes(name);
    return isHidden ? undefined : member;
  }

  /** Whether to ask the target. `hasOwnProperty` and its kin are no members of the target's, and take no advice. */
  #isField(name: MemberKey): boolean {
    const target = this.source!.peek();
    if (target) return !(name in Object.prototype) || Object.hasOwn(target, name);
    return !this.#memberNamed(name) && mayBeField(this.source!, name);
  }

  #targetKeys(): MemberKey[] {
    const { fields, peek } = this.source!;
    const keys = fields && !peek() ? fields : withTarget(this, Reflect.ownKeys);
    return keys.filter((name) => name !== STATE && this.plan.shown.byName.get(name)?.introduction === undefined);
  }

  /**
   * A stub or a patch usually calls what it replaced. On the target it would be called by that in turn, without end.
   * A hidden symbol is some library's record of this very object.
   */
  #staysOnProxy(name: MemberKey, descriptor: PropertyDescriptor, current: PropertyDescriptor | undefined): boolean {
    if (this.#kept?.has(name) ?? false) return true;
    if (current) return !('value' in current) || holdsMember(this.source!.peek()!, name, current.value);
    const isListed = !this.source!.peek() && this.source!.fields?.includes(name) === true;
    return (
      isListed || this.plan.shown.byName.get(name) !== undefined || (typeof name === 'symbol' && !descriptor.enumerable)
    );
  }

  /** What `descriptor` leaves out stays as the proxy shows it now. */
  #keep(name: MemberKey, descriptor: PropertyDescriptor): boolean {
    const { shell } = this;
    const shown = Object.hasOwn(shell, name) ? undefined : Reflect.getOwnPropertyDescriptor(this.proxy, name);
    if (shown) Reflect.defineProperty(shell, name, shown);
    if (!Reflect.defineProperty(shell, name, descriptor)) return false;
    (this.#kept ??= new Set()).add(name);
    return true;
  }

  #forget(name: MemberKey): boolean {
    if (!Reflect.deleteProperty(this.shell, name)) return false;
    this.#kept?.delete(name);
    return true;
  }

  #refuseOtherKeys(): never {
    throw new CglibError(
      'FROZEN',
      `This proxy of ${classLabel(this.source!.targetClass)} is frozen or sealed, and its target has since gained or ` +
        'lost a field, which the proxy cannot show. Use getTarget(proxy), or leave the proxy extensible.',
    );
  }
}

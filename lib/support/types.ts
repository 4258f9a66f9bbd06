/** Any class, abstract ones included. */
export type AnyClass<Instance = object> = abstract new (...args: never) => Instance;

/** The name of a member. */
export type MemberKey = string | symbol;

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

export type Constructor = new (...args: unknown[]) => object;

export type Members = Record<MemberKey, unknown>;

/** What `new` on a class gives. */
export type InstanceOf<Class> = Class extends AnyClass<infer Instance> ? Instance : never;

/** The arguments of a class's constructor. Built-ins have several signatures, and typed arrays the most. */
export type ArgumentsOf<Class> = Class extends {
  new (...args: infer A): unknown;
  new (...args: infer B): unknown;
  new (...args: infer C): unknown;
  new (...args: infer D): unknown;
  new (...args: infer E): unknown;
  new (...args: infer F): unknown;
  new (...args: infer G): unknown;
  new (...args: infer H): unknown;
  new (...args: infer I): unknown;
  new (...args: infer J): unknown;
}
  ? A | B | C | D | E | F | G | H | I | J
  : Class extends abstract new (...args: infer Only) => unknown
    ? Only
    : never;

/** The intersection of a list's element types. */
export type AllOf<List extends readonly unknown[]> = List extends readonly [infer First, ...infer Rest]
  ? First & AllOf<Rest>
  : unknown;

/** The intersection of the instance types of a list of classes. */
export type InstanceOfAll<Classes extends readonly AnyClass[]> = AllOf<{
  [Index in keyof Classes]: InstanceOf<Classes[Index]>;
}>;

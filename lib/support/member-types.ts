// Types that follow a member that is chosen by name.

/** The names of the members that can be called. */
export type MethodName<Instance> = {
  [Name in keyof Instance]-?: unknown extends Instance[Name]
    ? Name
    : [NonNullable<Instance[Name]>] extends [never]
      ? never
      : NonNullable<Instance[Name]> extends (...args: never) => unknown
        ? Name
        : never;
}[keyof Instance] &
  (string | symbol);

/** Each overload as `[arguments, result]`. TypeScript can list only a fixed number of them: here the last ten. */
type Signatures<Member> = unknown extends Member
  ? [unknown[], unknown]
  : Member extends {
        (...args: infer A1): infer R1;
        (...args: infer A2): infer R2;
        (...args: infer A3): infer R3;
        (...args: infer A4): infer R4;
        (...args: infer A5): infer R5;
        (...args: infer A6): infer R6;
        (...args: infer A7): infer R7;
        (...args: infer A8): infer R8;
        (...args: infer A9): infer R9;
        (...args: infer A10): infer R10;
      }
    ? [A1, R1] | [A2, R2] | [A3, R3] | [A4, R4] | [A5, R5] | [A6, R6] | [A7, R7] | [A8, R8] | [A9, R9] | [A10, R10]
    : never;

type MemberOf<Instance, Name> = Name extends keyof Instance ? Instance[Name] : unknown;

/** The arguments of any of the named members, in any of their overloads. */
export type MemberArguments<Instance, Name> = Signatures<MemberOf<Instance, Name>>[0];

/** The result of any of the named members, in any of their overloads. */
export type MemberResult<Instance, Name> = Signatures<MemberOf<Instance, Name>>[1];

/**
 * Makes TypeScript infer `Name` before it reads a callback of this type. Otherwise a literal in the callback's result,
 * as in `() => ({ state: 'paid' })`, would be widened and then refused.
 */
export type OnceNamed<Name, Callback> = [Name] extends [unknown] ? Callback : never;

/** The result of a callback that was written for any member. It is `unknown`, and is taken at its word. */
export type GeneralResult<Returned> = unknown extends Awaited<Returned> ? Returned : never;

import type { Description } from '../probes/describe.js';

/** The arguments that a probe gave, as an array of this realm. */
export function argumentsOf(given: ArrayLike<unknown>, { endsInList }: Description): unknown[] {
  const args: unknown[] = [];
  for (let index = 0; index < given.length; index++) args.push(given[index]);
  const rest = endsInList ? (args.pop() as unknown[]) : [];
  for (let index = 0; index < rest.length; index++) args.push(rest[index]);
  // An arrow function's probe cannot tell a missing argument from `undefined`.
  if (Array.isArray(given)) while (args.length > 0 && args.at(-1) === undefined) args.pop();
  return args;
}

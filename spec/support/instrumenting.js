import { instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';

/** Runs `use` with around and before advice on every method of the subjects. It gets the list of what was called. */
export async function watching(subjects, use) {
  const seen = [];
  const advisors = [{ advice: { invoke: (call) => call.proceed(), before: (method) => void seen.push(`${method}`) } }];
  const removers = subjects.map((subject) => instrument(subject, advisors));
  try {
    return await use(seen);
  } finally {
    for (const remove of removers) remove();
  }
}

export function assertSeen(seen, ...members) {
  for (const member of members) assert.ok(seen.includes(member), `${member} is not among ${[...new Set(seen)]}`);
}

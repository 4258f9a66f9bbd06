// Suggestions for a pointcut that has matched nothing.
import { byLikeness } from '../../support/nearest.js';

const MAX_SUGGESTIONS = 5;

/** The names that are most like those in the pointcut, the most alike first. */
export function nearestNames(pointcut: string, names: Iterable<string>): string[] {
  const patterns = Array.from(pointcut.matchAll(/\w\s*\(([^()]+)/g), ([, pattern]) => pattern);
  return byLikeness(names, patterns).slice(0, MAX_SUGGESTIONS);
}

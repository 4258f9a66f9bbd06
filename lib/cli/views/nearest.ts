// Suggestions for a pointcut that has matched nothing.

const MAX_SUGGESTIONS = 5;

/** The names that are most like those in the pointcut, the most alike first. */
export function nearestNames(pointcut: string, names: Iterable<string>): string[] {
  const patterns = Array.from(pointcut.matchAll(/\w\s*\(([^()]+)/g), ([, pattern]) => letterPairsOf(pattern));
  return Array.from(new Set(names), (name) => {
    const pairs = letterPairsOf(name);
    return { name, score: Math.max(...patterns.map((pattern) => similarity(pattern, pairs))) };
  })
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ name }) => name);
}

function letterPairsOf(text: string): Set<string> {
  const letters = ` ${text.toLowerCase().replace(/[*+\s]/g, '')} `;
  return new Set(Array.from({ length: letters.length - 1 }, (_, index) => letters.slice(index, index + 2)));
}

/** The Sørensen–Dice coefficient: 1 for equal sets, and 0 for sets that share nothing. */
function similarity(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  return (2 * [...a].filter((pair) => b.has(pair)).length) / (a.size + b.size);
}

// Suggestions for a name that may be misspelt.

/** The names in the order of their likeness to any of `words`, the most alike first. */
export function byLikeness(names: Iterable<string>, words: readonly string[]): string[] {
  const wanted = words.map(letterPairsOf);
  return Array.from(new Set(names), (name) => {
    const pairs = letterPairsOf(name);
    return { name, score: Math.max(...wanted.map((word) => similarity(word, pairs))) };
  })
    .sort((a, b) => b.score - a.score)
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

/** Whether at most one letter is missing, added or wrong, or two have changed places. */
export function isSlipFor(written: string, name: string): boolean {
  let start = 0;
  while (start < name.length && written[start] === name[start]) start++;
  const [a, b] = [written.slice(start), name.slice(start)];
  return a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1) || a[1] + a[0] + a.slice(2) === b;
}

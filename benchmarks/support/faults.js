/** A sentence for each subject that failed, and for each row whose subjects did not do the same work. */
export function faultsOf(tables) {
  return tables.flatMap(({ name, suite, lines }) =>
    lines.flatMap(({ runtime, row, mode, cells }) => {
      const entries = Object.entries(cells);
      const failures = entries
        .filter(([, { failure }]) => failure)
        .map(([subject, { failure }]) => `${runtime} ${name} ${row.id} ${subject} ${mode} failed: ${failure}`);
      const disagreements = (suite.hasEqualCalls ? ['result', 'calls'] : ['result']).flatMap((field) => {
        const given = entries.filter(([, cell]) => cell[field] !== undefined);
        if (new Set(given.map(([, cell]) => cell[field])).size <= 1) return [];
        const list = given.map(([subject, cell]) => `${subject} ${cell[field]}`).join(', ');
        return [`The subjects of ${runtime} ${name} ${row.id} ${mode} differ in their ${field}: ${list}.`];
      });
      return [...failures, ...disagreements];
    }),
  );
}

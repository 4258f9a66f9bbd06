// Usage: node benchmarks/measure.js suite row subject [alone|crowded] [effort]
// Measures one subject on one row and prints the outcome as JSON. Every figure gets a process of its own.
const [suiteName, row, subject, mode, effort = '1'] = process.argv.slice(2);
const suite = await import(`./suites/${suiteName}.js`);

for (const [kind, name, names] of [
  ['row', row, suite.rows.map(({ id }) => id)],
  ['subject', subject, Object.keys(suite.subjects)],
]) {
  if (!names.includes(name)) throw new Error(`${suiteName} has no ${kind} "${name}". Use one of: ${names.join(', ')}.`);
}

if (suite.measure) {
  console.log(JSON.stringify(await suite.measure(row, subject)));
} else {
  const { time } = await import('./support/time.js');
  console.log(JSON.stringify(await time(await suite.prepare(row, subject, mode === 'crowded'), Number(effort))));
}
process.disconnect?.();

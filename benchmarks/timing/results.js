import { groupByRow } from '../plan.js';

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The figures of one runtime. A figure is undefined if its job was not measured, and NaN if the job failed. */
export class Results {
  /** `samples` has, for each job's id, one sample from each set of processes. */
  constructor({ label, version, samples }) {
    this.label = label;
    this.version = version;
    this.samples = samples;
  }

  nanoseconds(id) {
    return this.#overSets([id], (sample) => median(sample.nanoseconds));
  }

  kilobytes(id) {
    return this.#overSets([id], (sample) => sample.kilobytes);
  }

  /** Divides a job's time by that of another subject of its row, within each round, where both met the same machine. */
  ratio(id, rival) {
    return this.#overSets([id, id.replace(/[^/]+$/, rival)], (ours, theirs) =>
      median(ours.nanoseconds.map((time, round) => time / theirs.nanoseconds[round])),
    );
  }

  /** A sentence for each job that failed, and for each row whose subjects did not do the same work. */
  faults(jobs) {
    return groupByRow(jobs).flatMap((group) => {
      const samples = group.flatMap(({ id }) => (this.samples[id] ?? []).map((sample) => ({ id, ...sample })));
      const failures = samples.filter(({ failure }) => failure).map(({ id, failure }) => `${id} failed: ${failure}`);
      const finished = samples.filter(({ failure }) => !failure);
      const advised = group[0].suite.hasEqualCalls ? finished.filter(({ id }) => !id.endsWith('/plain')) : [];
      const faults = [...failures, ...disagreement(finished, 'result'), ...disagreement(advised, 'calls')];
      return [...new Set(faults)].map((fault) => `${this.label}: ${fault}`);
    });
  }

  #overSets(ids, figureOf) {
    const lists = ids.map((id) => this.samples[id]);
    if (lists.includes(undefined)) return undefined;
    if (lists.flat().some(({ failure }) => failure)) return NaN;
    const length = Math.min(...lists.map((list) => list.length));
    return median(Array.from({ length }, (_, set) => figureOf(...lists.map((list) => list[set]))));
  }
}

function disagreement(samples, field) {
  if (new Set(samples.map((sample) => JSON.stringify(sample[field]))).size <= 1) return [];
  const given = new Set(samples.map((sample) => `${sample.id} ${JSON.stringify(sample[field])}`));
  return [`The subjects differ in their ${field}: ${[...given].join(', ')}.`];
}

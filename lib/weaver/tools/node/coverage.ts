// V8 reports coverage as offsets in the woven code, but reporters apply those offsets to the file on disk. A source map
// does not help: Node 20 misreads it, and later versions ignore it without a flag. So V8's report files are corrected.
import type { WovenOffsets } from './coverage-offsets.js';
import { node } from '../node-api.js';

interface Range {
  readonly startOffset: number;
  readonly endOffset: number;
}

interface FunctionCoverage {
  readonly functionName: string;
  readonly ranges: Range[];
}

interface Report {
  readonly result: { readonly url: string; functions: FunctionCoverage[] }[];
  readonly 'source-map-cache'?: Record<string, { lineLengths: number[] } | undefined>;
}

const STATIC_FIELD_OR_BLOCK = /\bstatic\s*(\{|([#\w$]+|\[.*\])\s*[=;\n}])/;

/** `takeOffsets` returns the offsets of the files that have been woven since its last call. */
export function correctCoverageOnExit(takeOffsets: () => WovenOffsets[]): void {
  const process = node('process');
  const offsetsByUrl = new Map<string, WovenOffsets>();
  const corrected = new Set<string>();
  const correctReports = (): void => {
    for (const offsets of takeOffsets()) offsetsByUrl.set(offsets.url, offsets);
    const folder = process.env.NODE_V8_COVERAGE;
    if (!folder || offsetsByUrl.size === 0) return;
    // Node writes its final report too late for us to correct it. Taking a report now resets the counters, so the
    // final one is empty.
    node('v8').takeCoverage();
    const { existsSync, readdirSync, readFileSync, writeFileSync } = node('fs');
    const ownName = new RegExp(`^coverage-${process.pid}-\\d+-${node('worker_threads').threadId}\\.json$`);
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (!ownName.test(name) || corrected.has(name)) continue;
      corrected.add(name);
      const report = JSON.parse(readFileSync(`${folder}/${name}`, 'utf8')) as Report;
      correct(report, offsetsByUrl);
      writeFileSync(`${folder}/${name}`, JSON.stringify(report));
    }
  };
  // A test runner in this same process reads the reports before the exit.
  process.prependListener('beforeExit', correctReports).on('exit', correctReports);
}

function correct(report: Report, offsetsByUrl: ReadonlyMap<string, WovenOffsets>): void {
  const maps = report['source-map-cache'] ?? {};
  for (const script of report.result) {
    const offsets = offsetsByUrl.get(script.url.replace(/[?#].*/, ''));
    if (!offsets) continue;
    script.functions = script.functions.flatMap((covered) => beforeWeaving(covered, offsets));
    const map = maps[script.url];
    if (map && offsets.hasMap) map.lineLengths = offsets.source.split('\n').map(({ length }) => length);
    else delete maps[script.url];
  }
}

/** Moves a function's ranges back to the source. A range of code that the weaver added becomes empty, and is dropped. */
function beforeWeaving(covered: FunctionCoverage, { originals, source }: WovenOffsets): FunctionCoverage[] {
  const original = (offset: number): number => originals[Math.min(offset, originals.length - 1)];
  const ranges = covered.ranges.map((range) => ({
    ...range,
    startOffset: original(range.startOffset),
    endOffset: original(range.endOffset),
  }));
  const hasLength = ({ startOffset, endOffset }: Range): boolean => endOffset > startOffset;
  // V8 counts a class's static fields as one function, and the weaver gives every class such a field.
  const isAdded =
    covered.functionName === '<static_initializer>' &&
    !STATIC_FIELD_OR_BLOCK.test(source.slice(ranges[0].startOffset, ranges[0].endOffset));
  return hasLength(ranges[0]) && !isAdded ? [{ ...covered, ranges: ranges.filter(hasLength) }] : [];
}

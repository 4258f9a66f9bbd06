// Where woven members were written, and which functions the weaver left out. Only code that was woven with the
// `locations` option says so.
import { isStatic, type Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';
import { CLASS_LOCATION, locationKey, type ClassRecord } from '../protocol.js';

/** Where a member was written. For compiled code with a source map, that is the file before compiling. */
export interface MemberLocation {
  readonly file: string;
  readonly line: number;
  /** Whether it is a function that is written inside another function. A class's members never are. */
  readonly isInner: boolean;
}

/** A function that `reach: ['nested']` could not weave. */
export interface UnreachedFunction {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  /** A phrase such as "it is a generator". */
  readonly reason: string;
}

const ofClasses = new WeakMap<AnyClass, NonNullable<ClassRecord['locations']>>();
const ofNested = new WeakMap<Method, MemberLocation>();
/** By file, position in the module's list and line, so that a module which is loaded again is listed once. */
const unreached = new Map<string, UnreachedFunction>();

export function locationOf(method: Method): MemberLocation | undefined {
  const locations = ofClasses.get(method.declaringClass);
  if (!locations || ofNested.has(method)) return ofNested.get(method);
  const key = locationKey(method.kind, String(method.name), isStatic(method));
  const [file, line] = locations[key] ?? locations[CLASS_LOCATION];
  return { file, line, isInner: false };
}

/** Those of the modules that the runtime has seen so far. */
export function unreachedFunctions(): UnreachedFunction[] {
  return [...unreached.values()];
}

/** Call it before any advisor is asked about the record's members. */
export function noteLocations(record: ClassRecord): void {
  if (record.locations) ofClasses.set(record.type, record.locations);
  record.unreached?.forEach(([name, [file, line], reason], index) => {
    unreached.set(`${file} ${index} ${line}`, { name, file, line, reason });
  });
}

/** Nested functions can share a name, so their locations are kept by place. */
export function noteNested(method: Method, { locations }: ClassRecord, place: number, isInner: boolean): void {
  if (!locations) return;
  const [file, line] = locations[place];
  ofNested.set(method, { file, line, isInner });
}

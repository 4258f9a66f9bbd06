import { MemberJoinPoint } from '../../aop/engine/member-join-point.js';
import type { Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord, Place } from '../protocol.js';

/** The join point of a member whose woven code looks in the record for advice. It needs no stand-in, which saves a stack frame. */
export function forwardedMember(method: Method, record: ClassRecord, place: Place, body: AnyFunction): MemberJoinPoint {
  const point = new MemberJoinPoint(method, { original: body }, loaderOf());
  // A getter, because `run` changes when the member turns hot.
  Object.defineProperty(record, `advised${place}`, { get: () => point.run, configurable: true });
  return point;
}

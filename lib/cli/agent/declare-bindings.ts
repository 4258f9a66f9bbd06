// Declares the bindings that probes call. They are compiled in the realm of the code that calls them, because V8 inlines
// no function of another, and because a stack overflow in one has to be that realm's RangeError.
import vm from 'node:vm';
import { CALLS, FAILURES, ROW_LENGTH } from '../channel/table.js';
import { STEPS } from '../probes/bindings.js';
import { withoutProbes } from '../probes/marked-editor.js';
import type { Step } from './calls.js';
import { PLAIN_ENOUGH, type CountingParts } from './monitor.js';
import { IS_BUSY, type ThreadState } from './thread-state.js';

/** Taken before the agent wraps them. */
const { runInThisContext, runInContext } = vm;

// In these scripts, `$` stands for the thread's prefix. The agent's side of a call can fail, as when the stack is full.
// The program must not see that.

const FOLLOWING = `
const { cells: $cells, takeStep: $takeStep } = $parts;
const $step = (step, call, value, target) => {
  let result = step > ${STEPS.enterAsyncGenerator} ? value : undefined;
  if (call === undefined || $cells[${IS_BUSY}] !== 0) return result;
  $cells[${IS_BUSY}] = 1;
  try { result = $takeStep(step, call, value, target); } catch {}
  $cells[${IS_BUSY}] = 0;
  return result;
};`;

/** A synchronous call is known by its depth in the stack. That is negative if the call is timed, and 0 if it is left out. */
const COUNTING = `
const { rows: $rows, stack: $stack, plainReturns: $plainReturns, beginTimed: $beginTimed, endTimed: $endTimed } = $parts;
const $count = (number) => {
  $rows[number * ${ROW_LENGTH} + ${CALLS}]++;
  const depth = ++$stack[0];
  $stack[depth] = number;
  return depth;
};
const $uncount = (depth) => { $stack[0] = depth - 1; };
const $enter = (number) => ($plainReturns[number] === ${PLAIN_ENOUGH} ? $count : $time)(number);
const $leave = (depth, result, number) => {
  if (depth > 0 && $plainReturns[number] === ${PLAIN_ENOUGH}) $stack[0] = depth - 1;
  else $end(depth, true, result);
};
const $fail = (depth) => {
  const number = $stack[depth < 0 ? -depth : depth];
  $rows[(number < 0 ? -number : number) * ${ROW_LENGTH} + ${FAILURES}]++;
  if (depth > 0) $stack[0] = depth - 1;
  else $end(depth, false);
};
const $time = (number, target) => {
  let depth;
  $cells[${IS_BUSY}] = 1;
  try { depth = $beginTimed(number, target); } catch {}
  $cells[${IS_BUSY}] = 0;
  return depth ?? $count(number);
};
const $end = (depth, ok, result) => {
  $cells[${IS_BUSY}] = 1;
  try { $endTimed(depth, ok, result); } catch {}
  $cells[${IS_BUSY}] = 0;
  $stack[0] = (depth < 0 ? -depth : depth) - 1;
};
// V8 compiles a function at its first call, which takes more stack than is left when one has overflowed.
$fail($count(0));`;

/** Programs print the text of functions, compare it, and send it to workers and browsers. */
const TEXT_AS_WRITTEN = `{
  const { apply } = Reflect, { withoutProbes } = $parts, original = Function.prototype.toString;
  const { toString } = { toString() { return withoutProbes(apply(original, this === toString ? original : this, [])); } };
  Reflect.defineProperty(Function.prototype, 'toString', { value: toString });
}`;

/** Declares them in the program's realm, and gives a function that declares them in another context. */
export function declareBindings(
  { prefix, cells }: ThreadState,
  takeStep: Step,
  counting: CountingParts | undefined,
): (context: object) => void {
  const parts = { cells, takeStep, withoutProbes, ...counting };
  const options = { filename: 'cglib-ts:probes' };
  const declare = (run: (code: string) => unknown): void => {
    (run(`let ${prefix}parts; (parts) => { ${prefix}parts = parts; }`) as (parts: object) => void)(parts);
    run(`'use strict';${FOLLOWING}${counting ? COUNTING : ''}${TEXT_AS_WRITTEN}`.replaceAll('$', () => prefix));
  };
  declare((code) => runInThisContext(code, options));
  const contexts = new WeakSet<object>();
  return (context) => {
    if (contexts.has(context)) return;
    contexts.add(context);
    declare((code) => runInContext(code, context, options));
  };
}

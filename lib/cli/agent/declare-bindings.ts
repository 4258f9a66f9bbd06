// Declares the bindings that probes call. They are compiled in the realm of the code that calls them, because V8 inlines
// no function of another, and because a stack overflow in one has to be that realm's RangeError.
import vm from 'node:vm';
import { CALLS, FAILURES, ROW_LENGTH } from '../channel/table.js';
import { STEPS, TIMED } from '../probes/bindings.js';
import { withoutProbes } from '../probes/marked-editor.js';
import { MAX_DELEGATIONS, type Step } from './calls.js';
import type { CountingParts } from './monitor.js';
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

/** `call` is a depth in the stack, with `TIMED` added if the call is timed. It is 0 if the call is left out. */
const COUNTING = `
const { rows: $rows, stack: $stack, neverWaits: $neverWaits, isPromise: $isPromise } = $parts;
const { beginTimed: $beginTimed, endTimed: $endTimed } = $parts;
const $time = (number, target) => {
  let call;
  $cells[${IS_BUSY}] = 1;
  try { call = $beginTimed(number, target); } catch {}
  $cells[${IS_BUSY}] = 0;
  if (call !== undefined) return call;
  $rows[number * ${ROW_LENGTH} + ${CALLS}]++;
  $stack[++$stack[0]] = number;
  return $stack[0];
};
const $leave = (call, result, hasFailed) => {
  $cells[${IS_BUSY}] = 1;
  try { $endTimed(call, result, hasFailed); } catch {}
  $cells[${IS_BUSY}] = 0;
  $stack[0] = call % ${TIMED} - 1;
  return 0;
};
const $fail = (call) => {
  const number = $stack[call % ${TIMED}];
  $rows[(number < 0 ? -number : number) * ${ROW_LENGTH} + ${FAILURES}]++;
  if (call < ${TIMED}) $stack[0] = call - 1;
  else $leave(call, undefined, true);
};
// V8 compiles a function at its first call, which takes more stack than is left when one has overflowed.
$stack[++$stack[0]] = 0;
$fail($stack[0]);`;

/**
 * The steps of a synchronous generator that is only counted. A generator that waits in a `yield*` is off the stack, and the
 * one that it iterates over puts it back while it runs. `base` is the depth of the stack below them, or -1 in a pause.
 */
const COUNTING_GENERATORS = `
const $isArray = Array.isArray;
let $delegator;
const $generatorStep = (step, call, value) => {
  if (step === ${STEPS.enterGenerator}) {
    $rows[call * ${ROW_LENGTH} + ${CALLS}]++;
    const outer = $delegator?.height > ${MAX_DELEGATIONS} ? $delegator.outer : $delegator;
    value = call = { number: call, outer, height: outer === undefined ? 1 : outer.height + 1, base: -1 };
  }
  $delegator = step === ${STEPS.delegate} && !$isArray(value) ? call : undefined;
  if (step === ${STEPS.enterGenerator} || step === ${STEPS.resume}) {
    if (call.base >= 0) return value;
    const base = (call.base = $stack[0]);
    $stack[($stack[0] = base + call.height)] = call.number;
    for (let each = call.outer; each !== undefined; each = each.outer) $stack[base + each.height] = each.number;
    return value;
  }
  if (step === ${STEPS.fail}) $rows[call.number * ${ROW_LENGTH} + ${FAILURES}]++;
  if (call.base >= 0) $stack[0] = call.base;
  call.base = -1;
  return value;
};`;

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
    run(
      `'use strict';${FOLLOWING}${counting ? COUNTING + COUNTING_GENERATORS : ''}${TEXT_AS_WRITTEN}`.replaceAll(
        '$',
        () => prefix,
      ),
    );
  };
  declare((code) => runInThisContext(code, options));
  const contexts = new WeakSet<object>();
  return (context) => {
    if (contexts.has(context)) return;
    contexts.add(context);
    declare((code) => runInContext(code, context, options));
  };
}

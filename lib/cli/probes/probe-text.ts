// The code that goes around a function's body. A probe first asks whether its binding exists, so that the function
// still runs where there is no agent.
//
// A `return` becomes an assignment and a `break` out of the body. So the probe learns of a success only once the
// function's own `finally` blocks, iterators and disposals have run, any of which can still fail it.
import type { AnyNode, Pattern } from 'acorn';
import { staticKey } from '../../inspect/class-syntax.js';
import { CALLS, ROW_LENGTH } from '../channel/table.js';
import { STEPS, TIMED, type Binding } from './bindings.js';
import { literalOf } from './marked-editor.js';

export const RESULT = 'CGLIB$r';
export const BODY = 'CGLIB$b';
const CALL = 'CGLIB$c';
const STEP = 'CGLIB$s';

/** Node begins the report of a crash with the line of the last `throw`, unless that line holds these words. */
const NOT_THE_CAUSE = '/*node-do-not-add-exception-line*/';

/** One function, as its probe needs to know it. */
export interface Probe {
  readonly prefix: string;
  readonly number: number;
  readonly isAsync: boolean;
  readonly isGenerator: boolean;
  /** Whether a parameter's default value calls something, which can make a promise after the function's own. */
  readonly callsInParameters: boolean;
  /** An expression for the call's arguments, if they are wanted. */
  readonly args: string | undefined;
  /** An expression for the call's target, if the pointcut has to see it. */
  readonly target: string | undefined;
}

export type Around = readonly [before: string, after: string];

/**
 * It has no `catch`, because throwing an error again would change Node's report of a crash. The plain way is written out
 * in place. Calls would use up what V8 allows for inlining, and V8 leaves out a branch that this very function never took.
 */
export function countingProbe({ prefix, number, target }: Probe, timing: 'never' | 'ifPromise' | 'always'): Around {
  const name = (binding: Binding): string => prefix + binding;
  const stack = name('stack');
  const push = `(${name('rows')}[${number * ROW_LENGTH + CALLS}]++,${stack}[${CALL}=++${stack}[0]]=${number},${CALL})`;
  const pop = `(${stack}[0]=${CALL}-1,0)`;
  const time = `${name('time')}(${number}${target ? `,${target}` : ''})`;
  const leave = `${name('leave')}(${CALL},${RESULT})`;
  // `instanceof` would be cheaper, but it runs a proxy's trap, and misses the promises of other realms.
  const isPromise = `typeof ${RESULT}=="object"&&${name('isPromise')}(${RESULT})`;
  const [begin, end] = {
    never: [push, pop],
    ifPromise: [`(${name('neverWaits')}[${number}]?${push}:${time})`, `${CALL}>${TIMED}||${isPromise}?${leave}:${pop}`],
    always: [time, leave],
  }[timing];
  return [
    `;var ${CALL}=typeof ${stack}=="object"&&${begin},${RESULT};try{${BODY}:{`,
    `}${CALL}&&=${end}}finally{${CALL}&&${name('fail')}(${CALL})}return ${RESULT}`,
  ];
}

/** Only a `catch` can get at an error, or tell a generator's failure from its being closed. */
export function followingProbe(probe: Probe, follower: 'step' | 'generatorStep'): Around {
  const { prefix, number, isAsync, isGenerator, args, target } = probe;
  const binding = prefix + follower;
  const details = target ? `,${args ?? 0},${target}` : args ? `,${args}` : '';
  const first = !isGenerator ? 'enter' : isAsync ? 'enterAsyncGenerator' : 'enterGenerator';
  const begin = `${STEP}(${STEPS[first]},${number}${details})`;
  const hint = isAsync ? '' : NOT_THE_CAUSE;
  const failure = `}}catch(CGLIB$e){throw ${stepCall('fail', 'CGLIB$e')}${hint}}`;
  const end = isGenerator
    ? `finally{${stepCall('finish', RESULT)}}${isAsync ? '' : `return ${RESULT}`}`
    : `return ${stepCall(isAsync && !probe.callsInParameters ? 'resolve' : 'return', RESULT)}`;
  return [
    `;var ${STEP}=typeof ${binding}=="function"?${binding}:(s,c,v)=>v,${CALL}=${begin},${RESULT};try{${BODY}:{`,
    failure + end,
  ];
}

/** A step that gives back the value that it is put around. */
export function stepAround(step: keyof typeof STEPS): Around {
  // An error message that quotes the code calls an optional call "(intermediate value)", as it does an `await`.
  return [`${STEP}?.(${STEPS[step]},${CALL},(`, '))'];
}

export function stepCall(step: keyof typeof STEPS, value?: string): string {
  return `${STEP}(${STEPS[step]},${CALL}${value ? `,${value}` : ''})`;
}

/** An arrow function has no `arguments`, so they are put together from its parameters. A rest parameter stays a list. */
export function argumentsFrom(parameters: readonly Pattern[]): string {
  return `[${parameters.map(valueOf).join()}]`;
}

function valueOf(pattern: Pattern | null): string {
  switch (pattern?.type) {
    case 'Identifier':
      return pattern.name;
    case 'AssignmentPattern':
      return valueOf(pattern.left);
    case 'RestElement':
      return valueOf(pattern.argument);
    case 'ArrayPattern':
      return `[${pattern.elements.map(valueOf).join()}]`;
    case 'ObjectPattern':
      return `{${pattern.properties.flatMap(entryOf).join()}}`;
    default:
      return 'void 0';
  }
}

function entryOf(property: AnyNode): string[] {
  if (property.type === 'RestElement') return [`...${valueOf(property.argument)}`];
  const key = property.type === 'Property' && staticKey(property.key, property.computed);
  return key ? [`[${literalOf(key)}]:${valueOf(property.value as Pattern)}`] : [];
}

import type { Expression, Identifier } from 'estree';
import type { CallbackTable, EmitSite } from '../../plan/plan.js';
import * as js from '../../emit/syntax.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import type { Method } from '../../describe/method.js';
import type { Constructor } from '../../support/types.js';
import type { Advice, Invocation } from '../advice.js';
import { STEP_ARGUMENTS, stepFunction, type Next, type Step } from './step.js';

const ADVICE = js.id('advice');
const METHOD = js.id('method');
const INVOCATION = js.id('invocation');

/** Every call gets its own invocation, whose place in the chain is fixed: overlapping calls and retries need both. */
export function aroundStep(key: string, slot: string): Step {
  return {
    key,
    link: (next, method) => (self, callbacks, target, args) =>
      (callbacks[slot] as Required<Advice<unknown>>).invoke(
        new LinkedInvocation(next, method, self, callbacks, target, args) as unknown as Invocation<unknown>,
      ),
    emit(next, site) {
      const type = site.declare(
        `${key}Invocation`,
        js.call(site.import('untyped', untyped), emitInvocation(next, site)),
      );
      return stepFunction([
        js.declare('const', ADVICE, js.member(js.CALLBACKS, slot)),
        js.declare('const', INVOCATION, js.construct(type, site.methodConstant, ...STEP_ARGUMENTS)),
        // This read is not idle. It tells V8 the invocation's shape here, so that `proceed()` is inlined even
        // though the advice's own call site has seen the invocations of every other member.
        js.statement(js.member(INVOCATION, 'args')),
        js.returns(js.call(js.member(ADVICE, 'invoke'), INVOCATION)),
      ]);
    },
  };
}

/** Once its fields have held numbers too, V8 stops checking the shape of each object that is stored in them. */
function untyped(type: Constructor): Constructor {
  new type(0, 0, 0, 0, 0);
  return type;
}

/** It extends no shared class, whose constructor V8 could not specialise. */
function emitInvocation(next: Identifier, site: EmitSite): Expression {
  const own = (name: string): ReturnType<typeof js.member> => js.member(js.THIS, name);
  const args = js.choose(
    js.same(js.ARGS, js.UNDEFINED),
    own('args'),
    js.call(site.import('checkArray', checkArray), js.ARGS),
  );
  return js.classExpression([
    js.classMember(
      'constructor',
      'constructor',
      [METHOD, ...STEP_ARGUMENTS],
      [
        js.assign(own('proxy'), js.SELF),
        js.assign(own('target'), js.TARGET),
        js.assign(own('method'), METHOD),
        js.assign(own('args'), js.ARGS),
        js.assign(own('CGLIB$callbacks'), js.CALLBACKS),
      ],
    ),
    js.classMember(
      'method',
      'proceed',
      [js.ARGS],
      [
        js.when(js.same(js.THIS, js.UNDEFINED), js.returns(js.call(site.import('failDetached', failDetached)))),
        js.returns(js.call(next, own('proxy'), own('CGLIB$callbacks'), own('target'), args)),
      ],
    ),
  ]);
}

class LinkedInvocation {
  declare readonly proxy: unknown;
  declare readonly target: unknown;
  declare readonly method: Method;
  declare args: unknown[];
  readonly #next: Next;
  readonly #callbacks: CallbackTable;

  constructor(next: Next, method: Method, self: unknown, callbacks: CallbackTable, target: unknown, args: unknown[]) {
    this.proxy = self;
    this.target = target;
    this.method = method;
    this.args = args;
    this.#next = next;
    this.#callbacks = callbacks;
  }

  proceed(args?: unknown[]): unknown {
    if (this === undefined) return failDetached();
    return this.#next(this.proxy, this.#callbacks, this.target, args === undefined ? this.args : checkArray(args));
  }
}

/** Inner advice gets these as its `args`, so something merely like an array will not do. */
function checkArray(args: unknown): unknown[] {
  if (!Array.isArray(args)) throw wrongValue('The argument of proceed()', 'an array', args);
  return args;
}

function failDetached(): never {
  throw new CglibError('INVALID_ADVICE', 'proceed() was taken off its invocation. Call it as invocation.proceed().');
}

// The code of a hot member's own: what invocation.ts and ending.ts do for its chain, written out. It is never an
// async member, whose promises cost more than shared code does. A promise from any other is left to ending.ts.
import type { Expression, Identifier } from 'estree';
import type { Method } from '../../../describe/method.js';
import type { EmittedCall } from '../../../emit/emit-call.js';
import * as js from '../../../emit/syntax.js';
import {
  ARGS,
  SELF,
  TARGET,
  assign,
  call,
  declare,
  id,
  member,
  returns,
  statement,
  type Body,
} from '../../../emit/syntax.js';
import { Unit, print } from '../../../emit/unit.js';
import { nameHotCode } from '../../../plan/naming.js';
import type { Source } from '../../../plan/plan.js';
import { isPlainPromise } from '../../outcome/promises.js';
import { hideTarget } from '../../outcome/results.js';
import type { CheckedAdvisor } from '../../advisors/advisors.js';
import type { Chain } from '../chain.js';
import type { PassIssuer } from '../pass-issuer.js';
import type { Onward } from './emit-callee.js';
import { CONTEXT, emitInvocationClass } from './emit-invocation.js';
import { endWithResult, notifyThrowing } from '../ending.js';
import { checkBeforeAnswer } from '../failures.js';

const RESULT = id('result');
const ERROR = id('error');

/** What differs between the ways of advising. */
export interface HotMember {
  readonly method: Method;
  readonly chain: Chain;
  readonly advisors: readonly CheckedAdvisor[];
  readonly hasContext: boolean;
  /** Declares `self`, `target` and, if there is one, `context`. */
  enter(unit: Unit): Body;
  call(unit: Unit, constants: Body, onward: Onward): EmittedCall;
}

/** The source gives a function that takes the member's `this` and arguments. */
export function emitChain(hot: HotMember, issuer: PassIssuer): Source {
  const writer = new ChainWriter(hot, issuer);
  const run = js.functionExpression([js.rest(ARGS)], [...hot.enter(writer.unit), ...writer.bodyOf(hot.chain)]);
  return writer.unit.finish(nameHotCode(hot.method, hot.chain.key), [print(writer.constants), print([returns(run)])]);
}

class ChainWriter {
  readonly unit = new Unit();
  readonly constants: Body = [];
  readonly #hot: HotMember;
  readonly #issuer: PassIssuer;
  readonly #method: Identifier;
  readonly #variables: Identifier[];
  readonly #declared = new Map<string, Identifier>();
  #memberCall: EmittedCall | undefined;

  constructor(hot: HotMember, issuer: PassIssuer) {
    this.#issuer = issuer;
    this.#hot = hot;
    this.#method = this.unit.import('method', hot.method);
    this.#variables = [SELF, TARGET, ARGS, ...(hot.hasContext ? [CONTEXT] : [])];
  }

  bodyOf(chain: Chain): Body {
    const { first, result } = this.#last(chain);
    const steps = chain.steps.reduceRight<Body>(
      (inner, _, index) => this.#step(chain, index, inner),
      chain.exit ? [...first, assign(RESULT, result), ...this.#leaveIfPromise(chain)] : [...first, returns(result)],
    );
    return chain.exit ? [declare('let', RESULT), ...steps, returns(RESULT)] : steps;
  }

  #last({ last, inner, skipped }: Chain): EmittedCall {
    if (!last) return (this.#memberCall ??= this.#hot.call(this.unit, this.constants, this.#onward()));
    if (last.kind === 'when') {
      const applies = call(this.#slot('when', last.advisor), ARGS, TARGET);
      return { first: [], result: js.choose(applies, this.#callChain(inner!), this.#callChain(skipped!)) };
    }
    const type = this.#declare('Invocation', inner!, () =>
      emitInvocationClass(this.unit, this.#method, this.#hot.hasContext, this.bodyOf(inner!)),
    );
    const invocation = id('invocation');
    return {
      // The read is not idle. It tells V8 the invocation's shape here, so that `proceed()` is inlined even
      // though the advice's own call site has seen the invocations of every other member.
      first: [
        declare('const', invocation, js.construct(type, ...this.#variables)),
        statement(member(invocation, 'args')),
      ],
      result: call(member(this.#slot('advice', last.advisor), 'invoke'), invocation),
    };
  }

  #onward(): Onward {
    if (this.#hot.chain.places.length === 0) return undefined;
    return (fn) =>
      call(
        member(this.unit.import('issuer', this.#issuer), 'functionToCall'),
        fn,
        this.#method,
        this.#advisors(),
        TARGET,
      );
  }

  #advisors(): Expression {
    return this.unit.import('advisors', this.#hot.advisors);
  }

  #step(chain: Chain, index: number, inner: Body): Body {
    const { kind, advisor } = chain.steps[index];
    if (kind === 'acquire') return [assign(TARGET, call(member(TARGET, 'acquire'))), ...inner];
    if (kind === 'hideTarget' || kind === 'hideTargetAtOnce') {
      return [...inner, assign(RESULT, call(this.unit.import('hideTarget', hideTarget), RESULT, TARGET, SELF))];
    }
    const advice = this.#slot('advice', advisor);
    const facts = [this.#method, ARGS, TARGET];
    const notify = (...leading: Expression[]): Expression => call(member(advice, kind), ...leading, ...facts);
    if (kind === 'before') {
      return [
        statement(call(this.unit.import('checkBeforeAnswer', checkBeforeAnswer), notify(), this.#method)),
        ...inner,
      ];
    }
    if (kind === 'afterReturning') return [...inner, statement(notify(RESULT))];
    const onError =
      kind === 'after' ? notify() : call(this.unit.import('notifyThrowing', notifyThrowing), advice, ERROR, ...facts);
    const attempt = js.tryCatch(inner, ERROR, [statement(onError), js.throws(ERROR)]);
    return kind === 'after' ? [attempt, statement(notify())] : [attempt];
  }

  #leaveIfPromise(chain: Chain): Body {
    if (!chain.waits) return [];
    const { method } = this.#hot;
    const follow = this.#constantFor('follow', chain, (name) => this.unit.import(name, promiseFollower(method, chain)));
    const isPromise = call(this.unit.import('isPlainPromise', isPlainPromise), RESULT);
    return [js.when(isPromise, returns(call(follow, this.#advisors(), SELF, TARGET, ARGS, RESULT)))];
  }

  #callChain(chain: Chain): Expression {
    return call(
      this.#declare('chain', chain, () => js.arrow(this.#variables, this.bodyOf(chain))),
      ...this.#variables,
    );
  }

  #slot(part: 'advice' | 'when', index: number): Expression {
    return this.unit.import(`${part}${index}`, this.#hot.advisors[index][part]);
  }

  #declare(role: string, chain: Chain, value: () => Expression): Identifier {
    return this.#constantFor(role, chain, (name) => {
      const initial = value();
      this.constants.push(declare('const', id(`CGLIB$${name}`), initial));
    });
  }

  /** Several `when` steps lead to the same chain, which would otherwise be written twice for each. */
  #constantFor(role: string, chain: Chain, define: (name: string) => unknown): Identifier {
    const key = `${role} ${chain.key}`;
    if (!this.#declared.has(key)) {
      const name = `${role}${this.#declared.size}`;
      this.#declared.set(key, id(`CGLIB$${name}`));
      define(name);
    }
    return this.#declared.get(key)!;
  }
}

function promiseFollower(method: Method, chain: Chain): unknown {
  return (advisors: readonly CheckedAdvisor[], proxy: unknown, target: unknown, args: unknown[], promise: unknown) =>
    endWithResult({ method, proxy, target }, chain, chain.exit, advisors, target, args, promise);
}

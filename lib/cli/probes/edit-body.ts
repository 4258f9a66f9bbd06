// The edits that give one function its probe.
import type { AnyNode, ForOfStatement, ForStatement, ReturnStatement, TryStatement } from 'acorn';
import { findToken } from '../../weaver/rewrite/edits.js';
import type { FunctionNode } from '../../weaver/rewrite/find-functions.js';
import { clashingDeclarations, initializerOf, turnIntoMaker } from './hoisting.js';
import type { MarkedEditor } from './marked-editor.js';
import { BODY, RESULT, stepAround, stepCall, type Around } from './probe-text.js';
import type { Scope, Site } from './survey.js';

/** The weaver's first statement hands an advised call to its advice, which then calls the function again. */
const WOVEN_PROLOGUE = /if\((?:typeof )?[\w$.#]*CGLIB\$/y;

export class BodyEdits {
  readonly #scope: Scope;
  readonly #probe: Around;
  readonly #editor: MarkedEditor;
  readonly #source: string;
  readonly #canPause: boolean;
  /** Where the part of the body begins that the probe is around. */
  #start = 0;

  constructor(scope: Scope, probe: Around, editor: MarkedEditor) {
    this.#scope = scope;
    this.#probe = probe;
    this.#editor = editor;
    this.#source = editor.text.original;
    this.#canPause = scope.node.async || scope.node.generator;
  }

  /** Call it for each of the function's sites, in their order. */
  edit({ node, start }: Site): void {
    if (node === this.#scope.node) return this.#editFunction(this.#scope.node);
    if (node.start < this.#start) return;
    switch (node.type) {
      case 'ReturnStatement':
        return this.#editReturn(node);
      case 'TryStatement':
        return this.#editTry(node);
      case 'AwaitExpression':
        return this.#editPause(node, node.start + 'await'.length, 'pause');
      case 'YieldExpression': {
        if (!node.delegate) return this.#editPause(node, node.start + 'yield'.length, 'pause');
        return this.#editPause(node, findToken(this.#source, node.start, node.argument!.start, '*') + 1, 'delegate');
      }
      case 'ForOfStatement':
      case 'ForStatement':
        return this.#editLoop(node, start);
      case 'VariableDeclaration':
      case 'ExpressionStatement':
      case 'ThrowStatement':
        return this.#editStatement(node);
    }
  }

  #editFunction({ body, params, start, end }: FunctionNode): void {
    const [before, after] = this.#probe;
    if (body.type !== 'BlockStatement') {
      const arrow = findToken(this.#source, params.at(-1)?.end ?? start, body.start, '=>');
      const [open, close] = this.#assignment();
      return this.#editor.surround(arrow + 2, end, `{${before}${open}`, `${close}${after}}`);
    }
    this.#start = body.start + 1;
    for (const statement of body.body) {
      WOVEN_PROLOGUE.lastIndex = statement.start;
      if ('directive' in statement || WOVEN_PROLOGUE.test(this.#source)) this.#start = statement.end;
      else if (statement.type !== 'EmptyStatement') break;
    }
    const clashing = clashingDeclarations(this.#scope);
    // A `catch` or a `finally` can call off a `return`.
    const reset = this.#scope.hasTry && !this.#isAsyncGenerator() ? `;${RESULT}=void 0` : '';
    this.#editor.surround(this.#start, end - 1, before + clashing.map(initializerOf).join(''), reset + after);
    for (const declaration of clashing) turnIntoMaker(declaration, this.#editor);
  }

  /** V8 would name a function that has no name after the variable, and stack traces would show that. */
  #assignment(): Around {
    return this.#scope.hasInnerFunction ? [`${RESULT}=(v=>v)((`, '))'] : [`${RESULT}=(`, ')'];
  }

  #isAsyncGenerator(): boolean {
    return this.#scope.node.async && this.#scope.node.generator;
  }

  #editReturn({ start, end, argument }: ReturnStatement): void {
    const afterWord = start + 'return'.length;
    const hasSemicolon = this.#source[end - 1] === ';';
    const last = hasSemicolon ? end - 1 : end;
    if (this.#isAsyncGenerator()) {
      // Here `return` awaits its value, and a `catch` around it sees a rejection. So it stays where it is.
      const [open, close] = stepAround('pause');
      if (argument) this.#editor.surround(afterWord, last, `${RESULT}=${open}`, close + (hasSemicolon ? '' : ';'));
      return;
    }
    // The loop makes one statement of two. It takes the semicolon if there is one, and needs none.
    const [open, close] = this.#assignment();
    const leave = `${close};break ${BODY}}while(0)`;
    this.#editor.replaceWord(start, afterWord, `do{${open}${argument ? '' : `void 0${leave}`}`);
    if (argument) this.#editor.close(last, leave);
  }

  #editTry({ handler, finalizer }: TryStatement): void {
    const resume = this.#canPause ? `${stepCall('resume')};` : '';
    if (handler && resume) this.#editor.surround(handler.body.start + 1, handler.end - 1, resume, '');
    if (!finalizer) return;
    const { start, end } = finalizer;
    // A `return` in this block that is called off must not change the result of one that is under way.
    if (this.#source.slice(start, end).includes('return')) {
      this.#editor.surround(start + 1, end - 1, `${resume}const CGLIB$kept=${RESULT};`, `;${RESULT}=CGLIB$kept`);
    } else if (resume) this.#editor.surround(start + 1, end - 1, resume, '');
  }

  #editPause({ start, end }: AnyNode, afterWord: number, step: 'pause' | 'delegate'): void {
    this.#editor.surround(start, end, ...stepAround('resume'));
    if (afterWord === end) this.#editor.close(end, stepCall(step));
    else this.#editor.surround(afterWord, end, ...stepAround(step));
  }

  /** Such a loop awaits before and after each run of its body, where no code can be put around the `await`. */
  #editLoop(loop: ForOfStatement | ForStatement, start: number): void {
    const [head, last] = loop.type === 'ForOfStatement' ? [loop.left, loop.right] : [loop.init, loop.test];
    const isForAwait = loop.type === 'ForOfStatement' && loop.await;
    if (!isForAwait && !(head?.type === 'VariableDeclaration' && head.kind === 'await using')) return;
    const resume = stepCall('resume');
    this.#editor.surround(start, loop.end, 'try{', `}finally{${resume}}`);
    if (last) this.#editor.surround(last.start, last.end, ...stepAround(isForAwait ? 'delegate' : 'pause'));
    this.#editor.surround(loop.body.start, loop.end, `{${resume};try{`, `}finally{${stepCall('pause')}}}`);
  }

  #editStatement(statement: AnyNode): void {
    const { start, end } = statement;
    if (statement.type === 'VariableDeclaration' && statement.kind === 'await using') {
      // Resources are disposed of in reverse order, so these two come before and after the hidden `await`.
      const using = (step: 'pauseOnDisposal' | 'resumeOnDisposal'): string =>
        `;using CGLIB$${step}${start}=${stepCall(step)};`;
      this.#editor.surround(start, end, using('resumeOnDisposal'), using('pauseOnDisposal'));
    } else {
      // A next line that starts with a bracket cannot continue a `yield`, but it could continue a call.
      this.#editor.close(end, ';');
    }
  }
}

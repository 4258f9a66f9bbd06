// The record in which a module reports its functions, and through which their prologues find advice.
import type { FunctionNode } from './find-functions.js';
import { quote, type ModuleEdits } from './edits.js';
import { baseNameOf } from './source-lines.js';
import { startOf, type TopLevel } from './top-level.js';

/** Writes the text that makes and reads a module's record. */
export class ModuleRecord {
  /** An expression for the record, which works once the test in `prologueHead` has passed. */
  readonly expression: string;
  readonly #topLevel: TopLevel;
  readonly #edits: ModuleEdits;
  /** A hoisted function that makes the record on its first call, and keeps it in a property. */
  readonly #holder: string;
  /** In an ES module V8 treats only a `const` as a constant, and can then optimise a prologue with no advice away. */
  readonly #constant: string;
  readonly #mayBeInCycle: boolean;

  constructor(topLevel: TopLevel, edits: ModuleEdits) {
    this.#topLevel = topLevel;
    this.#edits = edits;
    this.#holder = `${edits.bootstrap}$functions`;
    this.#constant = `${edits.bootstrap}$record`;
    this.#mayBeInCycle = topLevel.body.some((statement) => 'source' in statement && statement.source);
    this.expression = `${this.#holder}.record`;
  }

  /** An `if` without its statement, which passes when a call of the function has to go to the advice. */
  prologueHead(fn: FunctionNode, place: number, mayRunEarly: boolean): string {
    const [holder, constant, slot] = [this.#holder, this.#constant, `advised${place}`];
    // An import cycle can call a hoisted function before the constant is set, and the holder then makes the record.
    // Catching that error costs nothing afterwards, where a flag would have to be read on every call.
    // With `typeof`, the function still runs where its text is sent to a worker or a page.
    const test =
      mayRunEarly && this.#mayBeInCycle
        ? `try{var CGLIB$run=${constant}.${slot}}catch{if(typeof ${holder}=="function")CGLIB$run=${holder}().${slot}}if(CGLIB$run`
        : `if(typeof ${constant}!="undefined"&&${constant}.${slot}`;
    const isCall = fn.type === 'ArrowFunctionExpression' ? '' : 'new.target===void 0&&';
    return `${test}!==void 0&&${isCall}${this.expression}.diverts(${place}))`;
  }

  /** `facts` are the record's properties, each like `name:value`. The first has to be `functions`. */
  declare(filename: string, facts: readonly string[]): void {
    const { editor, bootstrap, helpers } = this.#edits;
    const [topLevel, holder] = [this.#topLevel, this.#holder];
    helpers.add('prologues').add('functions');
    editor.appendLeft(startOf(topLevel), `const ${this.#constant}=${holder}();`);
    const args = `function(){},[],${quote(baseNameOf(filename))},${holder},{isComplete:true,${facts.join()}}`;
    const declaration = `;function ${holder}(){return ${this.expression}??${bootstrap}(${args})}`;
    if (topLevel.type === 'Program') editor.append(`\n${declaration}`);
    else editor.appendLeft(topLevel.end - 1, declaration);
  }
}

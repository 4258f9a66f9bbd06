import { LINKS } from '../emit/unit.js';

export type Compiled = (links: Readonly<Record<string, unknown>>) => unknown;

let isForbidden = false;
let compilations = 0;

/** True once the runtime has refused. One refusal is enough: each attempt is reported as a CSP violation. */
export function isCodegenForbidden(): boolean {
  return isForbidden;
}

/** Whether the runtime allows generated code. It tries, unless something has been compiled already. */
export function isCodegenAllowed(): boolean {
  if (compilations === 0) compile('');
  return !isForbidden;
}

/** The library's only `new Function`. Gives `undefined` where the runtime forbids it. */
export function compile(text: string): Compiled | undefined {
  try {
    // V8 shares code and type feedback between equal texts, which would mix up unrelated classes.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    return new Function(LINKS, `${text}// ${++compilations}`) as Compiled;
  } catch (error) {
    // Runtimes refuse with various errors, but these two mean a fault in the source or a full stack.
    if (error instanceof SyntaxError || error instanceof RangeError) throw error;
    isForbidden = true;
    return undefined;
  }
}

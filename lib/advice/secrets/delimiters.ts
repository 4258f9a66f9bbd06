// Finds where a quotation or a bracket ends, in JSON or text like it. One that is never closed runs to the end.

/**
 * Gives the start of the closing quote, for a quotation whose content starts at `from`. In JSON that is inside a JSON
 * string, each quote has `escapes` backslashes before it, and each backslash of the content has been doubled again.
 */
export function endOfQuote(text: string, from: number, quote: string, escapes: number): number {
  let backslashes = 0;
  for (let at = from; at < text.length; at++) {
    const character = text[at];
    if (character === quote && backslashes % (2 * escapes + 2) === escapes) {
      // SQL and connection strings escape a quote by doubling it.
      if (text[at + 1] !== quote) return at - escapes;
      at++;
    }
    backslashes = character === '\\' ? backslashes + 1 : 0;
  }
  return text.length;
}

/** Gives the position after the bracket that closes the one at `start`. */
export function endOfBrackets(text: string, start: number): number {
  let depth = 0;
  let backslashes = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"' || character === "'") at = endOfQuote(text, at + 1, character, backslashes) + backslashes;
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
    backslashes = character === '\\' ? backslashes + 1 : 0;
  }
  return text.length;
}

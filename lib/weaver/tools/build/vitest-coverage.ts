// Vitest's v8 provider parses the code that ran to find the statements, branches and functions to report. It leaves out
// those on a line that the source map does not mention, so the weaver's own code is moved to such lines.
import type { RewrittenModule } from '../../rewrite/rewrite-module.js';
import type { Woven } from '../../weave.js';
import { originalOffsets } from '../original-offsets.js';
import { editNodes, mapThrough } from './second-pass.js';

/** A line break before or after one of these cannot change what the code means. */
const STATEMENT_OR_MEMBER = /(Statement|Declaration|Definition|StaticBlock)$/;

/** Keeps the statements and class members that the weaver has added out of the coverage report. */
export function unmapAddedCode({ code, map }: Woven, rewritten: RewrittenModule, path: string): Woven {
  const originals = originalOffsets(rewritten.editor, code);
  const edited = editNodes(code, path, ({ type, start, end }, editor) => {
    const isAdded = originals[start] === originals[end] && STATEMENT_OR_MEMBER.test(type);
    // Inserted text gets no mapping, whereas text that replaces other text would.
    if (isAdded) editor.remove(start, end).appendLeft(end, `\n${code.slice(start, end)}\n`);
    return !isAdded;
  });
  return { code: edited.toString(), map: mapThrough(edited, map) };
}

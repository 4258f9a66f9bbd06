import type { MemberKey } from './types.js';

/** In a glob, `*` stands for any run of characters. Only a glob made of `*` alone matches a symbol. */
export function compileGlob(glob: string): (name: MemberKey) => boolean {
  const [head, ...middle] = glob.split('*');
  const tail = middle.pop();
  if (tail === undefined) return (name) => name === glob;
  if (/^\*+$/.test(glob)) return () => true;
  return (name) => {
    if (typeof name !== 'string' || !name.startsWith(head)) return false;
    // Taking each piece at its first place is always right, so nothing backtracks.
    let position = head.length;
    for (const piece of middle) {
      const start = name.indexOf(piece, position);
      if (start < 0) return false;
      position = start + piece.length;
    }
    return name.length - tail.length >= position && name.endsWith(tail);
  };
}

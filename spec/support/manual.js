import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './processes.js';

/** The fenced blocks of a page, each with the heading above it and the file name in its first line, if it has one. */
export function blocksOf(page) {
  const blocks = [];
  let heading;
  const parts = readFileSync(join(ROOT, page), 'utf8').matchAll(/^#+ (.*)|^```(.*)\n([^]*?)^```$/gm);
  for (const [, title, language, text] of parts) {
    if (title) heading = title;
    else {
      const name = /^\/\/ ([\w./-]+\.(?:[cm]?[jt]s|json))\n/.exec(text)?.[1];
      blocks.push({ heading, language, text, name, isSetup: /^(ts|js|json|jsonc) setup$/.test(language) });
    }
  }
  return blocks;
}

/** Each `@example` in the doc comments of lib, with a path that says where it is, such as `lib/aop/x.ts/2`. */
export function docExamples() {
  const files = readdirSync(join(ROOT, 'lib'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  return files.flatMap((name) => {
    const comments = readFileSync(join(ROOT, 'lib', name), 'utf8').matchAll(/@example\b([^]*?)\*\/$/gm);
    return Array.from(comments, ([, comment], index) => ({
      path: `lib/${name}/${index + 1}`,
      text: comment.replace(/^ *\* ?/gm, '').replace(/^```.*/gm, ''),
    }));
  });
}

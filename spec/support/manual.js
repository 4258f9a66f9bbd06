import { readFileSync } from 'node:fs';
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

// An ESLint rule. The `no-cycle` rules of the import plugins pass over `import type`, which ties files together too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const fileAt = (specifier, importer) => resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!existsSync(file)) return [];
  const specifiers = ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName);
  return specifiers.filter((specifier) => specifier.startsWith('.')).map((specifier) => fileAt(specifier, file));
}

/** The shortest chain of imports from `start` to `goal`, if there is one. */
function chainBetween(start, goal, imports) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    if (!imports.has(file)) imports.set(file, importsOf(file));
    for (const next of imports.get(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
}

export const noImportCircles = {
  meta: { type: 'problem', schema: [], messages: { circle: 'This import closes a circle: {{ chain }}.' } },
  create({ filename, report, cwd }) {
    const imports = new Map();
    const check = ({ source }) => {
      const chain = source?.value?.startsWith('.') && chainBetween(fileAt(source.value, filename), filename, imports);
      if (!chain) return;
      const data = { chain: chain.map((file) => relative(cwd, file)).join(' > ') };
      report({ node: source, messageId: 'circle', data });
    };
    return { 'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression': check };
  },
};

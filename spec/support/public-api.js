// Reads the public API from the source, as an editor does for its hovers.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { ROOT } from './processes.js';

const subpaths = Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports).filter(
  (subpath) => !subpath.endsWith('.json'),
);
const sourceOf = (subpath) => join(ROOT, 'lib', subpath, 'index.ts');

/** Every export of every entry, as `{ entry, name, hasExample, undocumented }`. The last lists names, its own included. */
export function publicExports() {
  // Only our own declarations matter, so the compiler is given no others to parse.
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const host = ts.createCompilerHost(options);
  const { fileExists } = host;
  host.fileExists = (path) => !path.includes('node_modules') && fileExists(path);
  const program = ts.createProgram(subpaths.map(sourceOf), options, host);
  const checker = program.getTypeChecker();

  return subpaths.flatMap((subpath) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(sourceOf(subpath)))).map((alias) => {
      const { name } = alias;
      const symbol = checker.getAliasedSymbol(alias);
      const parts = [[name, symbol], ...membersOf(symbol, checker).map((member) => [`${name}.${member.name}`, member])];
      return {
        entry: posix.join('cglib-ts', subpath),
        name,
        hasExample: symbol.getJsDocTags(checker).some((tag) => tag.name === 'example'),
        undocumented: parts.filter(([, part]) => !hasComment(part, checker)).map(([label]) => label),
      };
    }),
  );
}

/** The members of a class, an interface or an object type, and those of a class or a constant as a value. */
function membersOf(symbol, checker) {
  const types = [
    ...(symbol.flags & ts.SymbolFlags.Type ? [checker.getDeclaredTypeOfSymbol(symbol)] : []),
    ...(symbol.flags & ts.SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : []),
  ];
  return types
    .flatMap((type) => (type.isUnion() ? type.types : type))
    .flatMap((type) => checker.getPropertiesOfType(type))
    .filter(({ declarations }) => declarations?.every(isPublic));
}

function isPublic(declaration) {
  const isHidden = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  const isInternal = ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === 'internal');
  return !isHidden && !isInternal && !(declaration.name && ts.isPrivateIdentifier(declaration.name));
}

/** An editor shows the comment of the overload that a call resolves to, so each overload needs one. */
function hasComment(symbol, checker) {
  const overloads = symbol.declarations.filter((node) => ts.isFunctionLike(node) && !node.body);
  if (overloads.length > 1) return overloads.every((node) => ts.getJSDocCommentsAndTags(node).length > 0);
  return symbol.getDocumentationComment(checker).length > 0;
}

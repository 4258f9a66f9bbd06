// Refuses code that is woven already, where a second weaving could not give what was asked for.
import type { AnyNode, CallExpression, Program } from 'acorn';
import { walk } from '../../inspect/walk.js';
import { wovenPrivatesOf } from '../../inspect/woven-syntax.js';
import { staticKey } from '../../inspect/class-syntax.js';
import { CglibError } from '../../support/error.js';
import { REGISTRY_KEY } from '../protocol.js';
import type { FoundClass } from './find-classes.js';
import type { CheckedRewriteOptions } from './options.js';

export function checkWovenAlready(
  program: Program,
  source: string,
  classes: readonly FoundClass[],
  { filename, options }: { readonly filename: string; readonly options: CheckedRewriteOptions },
): void {
  const recognised = classes.filter(({ node }) => wovenPrivatesOf(node)).length;
  if (countClassRecords(program, source) > recognised) {
    throw new CglibError(
      'NOT_WOVEN',
      `Cannot weave ${filename}: it holds woven classes that were then compiled to below ES2022, whose advice would ` +
        'run twice. They take advice as they are, so leave the file out of "include".',
    );
  }
  if (recognised > 0 && options.reach.includes('constructors') && !source.includes('reachesConstructor')) {
    throw new CglibError(
      'NOT_WOVEN',
      `Cannot weave the constructors in ${filename}, because its classes were woven without them. ` +
        'Ask for reach: ["constructors"] where the file is first woven, or leave it out of "include".',
    );
  }
}

/** Goes by shape, because a minifier renames the bootstrap function, or puts it in the place of its only call. */
function countClassRecords(program: Program, source: string): number {
  const isBootstrap = ({ type, start, end }: AnyNode): boolean =>
    type.startsWith('Function') && source.slice(start, end).includes(REGISTRY_KEY);
  const names = new Set<string>();
  const callees: AnyNode[] = [];
  walk(program, (node) => {
    if (node.type === 'FunctionDeclaration' && node.id && node.params.length >= 3 && isBootstrap(node)) {
      names.add(node.id.name);
    }
    if (node.type === 'CallExpression' && reportsClass(node)) callees.push(node.callee);
    return true;
  });
  return callees.filter((callee) => (callee.type === 'Identifier' ? names.has(callee.name) : isBootstrap(callee)))
    .length;
}

/** The arguments are the class, a list of its private members, and its name or `null`. */
function reportsClass({ arguments: args }: CallExpression): boolean {
  if (args.length < 3) return false;
  const [type, privates, name] = args;
  return (
    (type.type === 'ThisExpression' || type.type === 'Identifier') &&
    privates.type === 'ArrayExpression' &&
    privates.elements.every((entry) => entry?.type === 'ArrayExpression' && entry.elements.length === 4) &&
    staticKey(name, true) !== undefined
  );
}

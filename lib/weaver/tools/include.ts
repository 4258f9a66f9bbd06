import { regExpTest } from '../../describe/matchers.js';
import {
  checkRewriteOptions,
  mayNeedWeaving,
  type CheckedRewriteOptions,
  type RewriteOptions,
} from '../rewrite/options.js';
import { rewriteModule, type RewrittenModule } from '../rewrite/rewrite-module.js';
import { isOwnFile } from './own-files.js';

/** Which files to weave, and how. */
export interface IncludeOptions extends RewriteOptions {
  /** Tested against each module's absolute path, with symbolic links resolved and `/` as the separator. */
  readonly include: RegExp;
}

/** Plain data, so that it can be sent to another thread. */
export interface CheckedIncludeOptions extends CheckedRewriteOptions {
  readonly include: RegExp;
}

/** This package and astring are never woven. Advice on their classes would run while other advice is being set up. */
const OWN_PACKAGE = /\/node_modules\/(cglib-ts\/dist|astring)\//;

const pathTest = (include: RegExp): ((path: string) => boolean) =>
  regExpTest(include, 'The include option', 'a RegExp');

export function checkIncludeOptions(
  options: IncludeOptions,
  owner: string,
  others: readonly string[] = [],
): CheckedIncludeOptions {
  const checked = { ...checkRewriteOptions(options, owner, ['include', ...others]), include: options.include };
  pathTest(checked.include);
  return checked;
}

export function isIncluded(path: string, { include }: CheckedIncludeOptions): boolean {
  const normal = path.replaceAll('\\', '/');
  return pathTest(include)(normal) && !OWN_PACKAGE.test(normal) && !isOwnFile(path);
}

/** Returns `undefined` if the source needs no change. */
export function rewriteIfNeeded(
  source: string,
  path: string,
  options: CheckedRewriteOptions,
): RewrittenModule | undefined {
  const rewritten = mayNeedWeaving(source, options) ? rewriteModule(source, path, options) : undefined;
  return rewritten?.isChanged ? rewritten : undefined;
}

/** A part of a tool's cache key, so that the tool does not reuse code that was woven with other options. */
export function optionsKey({ include, ...rewriteOptions }: CheckedIncludeOptions): string {
  return JSON.stringify([String(include), rewriteOptions]);
}

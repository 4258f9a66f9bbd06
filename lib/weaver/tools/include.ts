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
  /** Tested against each module's absolute path, with `/` as the separator. */
  readonly include: RegExp;
}

/** Plain data, so that it can be sent to another thread. */
export interface CheckedIncludeOptions extends CheckedRewriteOptions {
  readonly include: RegExp;
}

/** Advice on the classes of the library, or of its printer, would run while advice is being planned. */
const OWN_PACKAGE = /\/node_modules\/(cglib-ts\/dist|astring)\//;

const pathTest = (include: RegExp): ((path: string) => boolean) =>
  regExpTest(include, 'The include option', 'a RegExp');

export function checkIncludeOptions(options: IncludeOptions): CheckedIncludeOptions {
  const checked = { ...checkRewriteOptions(options), include: options.include };
  pathTest(checked.include);
  return checked;
}

export function isIncluded(path: string, { include }: CheckedIncludeOptions): boolean {
  const normal = path.replaceAll('\\', '/');
  return pathTest(include)(normal) && !OWN_PACKAGE.test(normal) && !isOwnFile(path);
}

/** Gives nothing where the source stays as it is. */
export function rewriteIfNeeded(
  source: string,
  path: string,
  options: CheckedRewriteOptions,
): RewrittenModule | undefined {
  const rewritten = mayNeedWeaving(source, options) ? rewriteModule(source, path, options) : undefined;
  return rewritten?.isChanged ? rewritten : undefined;
}

/** Changes with the options, so that a tool does not take what it cached under others. */
export function optionsKey({ include, ...rewriteOptions }: CheckedIncludeOptions): string {
  return JSON.stringify([String(include), rewriteOptions]);
}

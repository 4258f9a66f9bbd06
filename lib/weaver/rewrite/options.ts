import { checkList, checkObject, wrongValue } from '../../support/checks.js';
import { checkOptions } from '../../support/known-options.js';
import { CglibError } from '../../support/error.js';
import { isRootPrototype, parentOf } from '../../support/values.js';
import { parseMembers } from './member-text.js';

const REACHES = ['functions', 'constructors', 'nested'] as const;

/** What the weaver can reach besides methods, accessors and fields. */
export type WeaverReach = (typeof REACHES)[number];

/** What to do to each module, beyond making the members of its classes ready for advice. */
export interface RewriteOptions {
  /**
   * What else can take advice: a module's top-level `'functions'`, its classes' `'constructors'`, and `'nested'`
   * functions, which are methods of object literals, functions inside functions, `async` callbacks and the like.
   */
  readonly reach?: readonly WeaverReach[] | undefined;
  /** By the name of a class, the source text of members to add to its body. They can use its `#private` names. */
  readonly addMembers?: Readonly<Record<string, string>> | undefined;
}

/** Plain data, so that it can be sent to another thread or be part of a cache's key. */
export interface CheckedRewriteOptions extends RewriteOptions {
  readonly reach: readonly WeaverReach[];
  readonly addMembers: Readonly<Record<string, string>>;
}

/**
 * Gives a copy, so that later changes to the user's object change nothing. `others` are the further options that `owner`
 * takes, which are left out of the copy.
 */
export function checkRewriteOptions(
  options: RewriteOptions,
  owner: string,
  others: readonly string[],
): CheckedRewriteOptions {
  checkObject(options, `The options of ${owner}`);
  if ('advisors' in options && !others.includes('advisors')) {
    throw new CglibError(
      'INVALID_ARGUMENT',
      `${owner} has no option "advisors", because it only weaves. Call addWovenAdvisors() in the program that is woven.`,
    );
  }
  checkOptions(options, owner, [...others, 'reach', 'addMembers']);
  const { reach = [], addMembers = {} } = options;
  return { reach: checkReach(reach), addMembers: checkAddMembers(addMembers) };
}

/** A test that is much cheaper than parsing. Where it says no, weaving would change nothing. */
export function mayNeedWeaving(source: string, { reach }: CheckedRewriteOptions): boolean {
  // The parameters of every function or method are followed by an arrow, a body or a comment.
  if (reach.includes('nested') && /=>|\)\s*[{/]/.test(source)) return true;
  return /\bclass\b/.test(source) || (reach.includes('functions') && /\bfunction\b|=>/.test(source));
}

function checkReach(reach: readonly WeaverReach[]): WeaverReach[] {
  const list = checkList(reach, 'The reach option');
  for (const item of list) {
    if (!REACHES.includes(item))
      throw wrongValue('An item of the reach option', '"nested", "functions" or "constructors"', item);
  }
  return list;
}

function checkAddMembers(addMembers: Readonly<Record<string, string>>): Record<string, string> {
  const subject = 'The addMembers option';
  checkObject(addMembers, subject, 'INVALID_MEMBERS');
  // The entries of a Map would be passed over in silence.
  const parent = parentOf(addMembers);
  if (parent && !isRootPrototype(parent)) {
    throw wrongValue(
      subject,
      'a plain object with source text under the names of classes',
      addMembers,
      'INVALID_MEMBERS',
    );
  }
  const entries = Object.entries(addMembers);
  for (const [className, text] of entries) {
    if (typeof text !== 'string') throw wrongValue(`addMembers.${className}`, 'source text', text, 'INVALID_MEMBERS');
    parseMembers(className, text);
  }
  return Object.fromEntries(entries);
}

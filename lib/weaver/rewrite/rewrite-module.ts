import MagicString from 'magic-string';
import { wovenPrivatesOf } from '../../inspect/woven-syntax.js';
import { REGISTRY_KEY, bootstrapSource } from '../protocol.js';
import { findClasses } from './find-classes.js';
import { checkRewriteOptions, mayNeedWeaving, type CheckedRewriteOptions } from './options.js';
import { parseModule } from './parse-module.js';
import { rewriteClass } from './rewrite-class.js';

export interface RewrittenModule {
  readonly editor: MagicString;
  readonly isChanged: boolean;
  readonly sourceMapUrl: string | undefined;
}

export function rewriteModule(
  source: string,
  filename: string,
  options: CheckedRewriteOptions = checkRewriteOptions({}),
): RewrittenModule {
  const { program, sourceMapUrl } = parseModule(source, filename);
  const editor = new MagicString(source);
  if (!mayNeedWeaving(source, options)) return { editor, isChanged: false, sourceMapUrl };
  const bootstrap = unusedName(source);
  const hasWovenCode = source.includes(REGISTRY_KEY);
  const changes = findClasses(program, source)
    .filter(({ node }) => !(hasWovenCode && wovenPrivatesOf(node)))
    .map((found) => rewriteClass(found, source, editor, bootstrap));
  const isChanged = changes.includes(true);
  // A function declaration is hoisted, so from the end of the file it moves no line, directive or hashbang.
  if (isChanged) editor.append(bootstrapSource(bootstrap));
  return { editor, isChanged, sourceMapUrl };
}

/** A bundle can hold woven and unwoven code side by side. */
function unusedName(source: string): string {
  let name = 'CGLIB$weave';
  for (let suffix = 2; source.includes(name); suffix *= 2) name = `CGLIB$weave${suffix}`;
  return name;
}

import { checkObject } from '../reflect/checks.js';
import { regExpTest } from '../reflect/matchers.js';

/** Which files to weave. */
export interface IncludeOptions {
  /** Tested against each module's absolute path, with `/` as the separator. */
  readonly include: RegExp;
}

export type FileFilter = (path: string, source: string) => boolean;

export function fileFilter(options: IncludeOptions): FileFilter {
  checkObject(options, "The weaver's options");
  const matches = regExpTest(options.include, 'The include option', 'a RegExp');
  // Advice on the library's own classes would run while advice is being planned.
  const ownFolder = decodeURI(import.meta.url).replace(/^file:\/*|weaver\/[^/]*$/g, '');
  return (path, source) => {
    const normal = path.replaceAll('\\', '/');
    return matches(normal) && !normal.replace(/^\/+/, '').startsWith(ownFolder) && /\bclass\b/.test(source);
  };
}

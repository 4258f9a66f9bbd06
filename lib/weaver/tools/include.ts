import { checkObject } from '../../support/checks.js';
import { regExpTest } from '../../core/matchers.js';

/** Which files to weave. */
export interface IncludeOptions {
  /** Tested against each module's absolute path, with `/` as the separator. */
  readonly include: RegExp;
}

export type FileFilter = (path: string, source: string) => boolean;

export function fileFilter(options: IncludeOptions): FileFilter {
  checkObject(options, "The weaver's options");
  const matches = regExpTest(options.include, 'The include option', 'a RegExp');
  // Advice on the classes of the library, or of its printer, would run while advice is being planned.
  const ownFolder = decodeURIComponent(import.meta.url).replace(/^file:\/*|weaver\/tools\/[^/]*$/g, '');
  return (path, source) => {
    const normal = path.replaceAll('\\', '/');
    const isOwn = normal.replace(/^\/+/, '').startsWith(ownFolder) || normal.includes('/node_modules/astring/');
    return matches(normal) && !isOwn && /\bclass\b/.test(source);
  };
}

import { mayNeedWeaving, type CheckedRewriteOptions } from '../../rewrite/options.js';
import { mapToOriginal } from '../../rewrite/source-maps.js';
import { isIncluded, rewriteIfNeeded, type CheckedIncludeOptions } from '../include.js';
import { withInlineMap } from '../inline-map.js';
import { isCollectingCoverage, offsetsOf, type WovenOffsets } from './coverage-offsets.js';
import { node } from '../node-api.js';
import { stripTypes, transformsTypes } from './strip-types.js';

/** A file as Node is about to compile it. */
export interface ModuleText {
  readonly source: string;
  readonly format: string | undefined;
}

/** The link to the program's thread. The weaver itself may be running on Node's separate thread for hooks. */
export interface Host {
  wantsSourceMaps(): boolean;
  noteOffsets(offsets: WovenOffsets): void;
}

/**
 * Weaves each file once, with the merged options of every `registerWeaver` call that includes it. One pass for each call
 * would not work, because the weaver skips classes that are already woven.
 */
export class FileWeaver {
  readonly #registrations: CheckedIncludeOptions[] = [];
  readonly #host: Host;
  /** An imported CommonJS file can pass the import hook and then the require hook. This saves parsing it twice. */
  readonly #importedCommonJs = new Map<string, { readonly source: string; readonly woven: ModuleText }>();

  constructor(host: Host) {
    this.#host = host;
  }

  add(options: CheckedIncludeOptions): void {
    this.#registrations.push(options);
  }

  includes(path: string): boolean {
    return this.#registrations.some((options) => isIncluded(path, options));
  }

  /** Returns `undefined` if the file needs no change. */
  weaveImported(path: string, text: ModuleText): ModuleText | undefined {
    const woven = this.#weave(path, text);
    if (woven && text.format?.startsWith('commonjs')) this.#importedCommonJs.set(path, { source: text.source, woven });
    return woven;
  }

  weaveRequired(path: string, text: ModuleText): ModuleText {
    const earlier = this.#importedCommonJs.get(path);
    this.#importedCommonJs.delete(path);
    if (earlier && [earlier.source, earlier.woven.source].includes(text.source)) return earlier.woven;
    return this.#weave(path, text) ?? text;
  }

  #wouldWeave(path: string, source: string): boolean {
    return this.#registrations.some((options) => isIncluded(path, options) && mayNeedWeaving(source, options));
  }

  #weave(path: string, { source, format }: ModuleText): ModuleText | undefined {
    if (!this.#wouldWeave(path, source)) return undefined;
    const hasTypes = format?.endsWith('typescript');
    const rewritten = rewriteIfNeeded(hasTypes ? stripTypes(source, path) : source, path, this.#optionsFor(path));
    if (!rewritten) return undefined;
    const url = node('url').pathToFileURL(path).href;
    const code = rewritten.editor.toString();
    // Lines keep their numbers anyway, so a map is worth making only if Node will read it.
    const hasMap = this.#host.wantsSourceMaps();
    // If the file was compiled and we add a map, reporters follow that map, so its offsets must not be corrected too.
    const isReportedByMap = hasMap && rewritten.sourceMapUrl !== undefined;
    if (isCollectingCoverage() && !isReportedByMap) this.#host.noteOffsets(offsetsOf(rewritten, code, url));
    return {
      source: hasMap ? withInlineMap(code, mapToOriginal(rewritten, url)) : code,
      // If the format still said TypeScript, Node would compile the code again and replace our source map with its own.
      format: hasTypes && transformsTypes() ? format!.replace(/-?typescript$/, '') || undefined : format,
    };
  }

  #optionsFor(path: string): CheckedRewriteOptions {
    const matching = this.#registrations.filter((options) => isIncluded(path, options));
    const texts = new Map<string, Set<string>>();
    for (const [className, text] of matching.flatMap(({ addMembers }) => Object.entries(addMembers))) {
      texts.set(className, (texts.get(className) ?? new Set<string>()).add(text));
    }
    return {
      reach: [...new Set(matching.flatMap(({ reach }) => reach))],
      addMembers: Object.fromEntries(Array.from(texts, ([className, all]) => [className, [...all].join('\n;')])),
    };
  }
}

// Gives a file its probes, and tells the command what it has found there.
import { isAbsolute, resolve, sep } from 'node:path';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { mapToOriginal } from '../../weaver/rewrite/source-maps.js';
import { withInlineMap } from '../../weaver/tools/inline-map.js';
import type { ModuleText } from '../../weaver/tools/node/file-weaver.js';
import { stripTypes, transformsTypes } from '../../weaver/tools/node/strip-types.js';
import type { ChannelWriter } from '../channel/writer.js';
import { addProbes } from '../probes/add-probes.js';
import type { Description } from '../probes/describe.js';
import { timesEveryCall, type MembersMessage } from '../protocol.js';
import { Selection } from './selection.js';
import { WANTS_SOURCE_MAPS, nextNumber, type ThreadState } from './thread-state.js';

const OWN_FOLDER = resolve(__filename, '../../..') + sep;
const LEFT_OUT = 'it is a synchronous function inside another function, and so needs a pointcut that names it';

export class FileProber {
  readonly #state: ThreadState;
  readonly #channel: ChannelWriter;
  readonly #onProbed: (functions: Map<number, Description>) => void;
  readonly #selection: Selection;
  readonly #include: readonly RegExp[];
  readonly #exclude: readonly RegExp[];
  /** By path. A test runner compiles a module again for each test file, which must not use up numbers or time. */
  readonly #latest = new Map<string, { readonly source: string; readonly probed: ModuleText | undefined }>();

  constructor(state: ThreadState, channel: ChannelWriter, onProbed: (functions: Map<number, Description>) => void) {
    this.#state = state;
    this.#channel = channel;
    this.#onProbed = onProbed;
    this.#selection = new Selection(state.settings);
    this.#include = state.settings.include.map((source) => new RegExp(source));
    this.#exclude = state.settings.exclude.map((source) => new RegExp(source));
  }

  /** Only absolute paths, because Node compiles code of its own for `-e` under a name such as `[eval]-wrapper`. */
  includes(path: string): boolean {
    if (!isAbsolute(path) || path.startsWith(OWN_FOLDER)) return false;
    const normal = path.replaceAll('\\', '/');
    const matches = (pattern: RegExp): boolean => pattern.test(normal);
    return (!normal.includes('/node_modules/') || this.#include.some(matches)) && !this.#exclude.some(matches);
  }

  /** `undefined` if the file is to run as it is. */
  probe(path: string, text: ModuleText): ModuleText | undefined {
    const { source } = text;
    // An imported CommonJS file passes the import hook and then the require hook.
    if (!this.includes(path) || source.includes(this.#state.prefix)) return undefined;
    if (this.#latest.get(path)?.source !== source) this.#latest.set(path, { source, probed: this.#try(path, text) });
    return this.#latest.get(path)!.probed;
  }

  #try(path: string, text: ModuleText): ModuleText | undefined {
    try {
      return this.#rewrite(path, text);
    } catch (error) {
      const { message, cause } = error as Error;
      // The parser's own words, without the advice that is for users of the weaver.
      this.#channel.send({ type: 'unprobed', file: path, reason: (cause as Error | undefined)?.message ?? message });
      return undefined;
    }
  }

  #rewrite(path: string, { source, format }: ModuleText): ModuleText | undefined {
    const { settings, prefix, cells } = this.#state;
    const { command, pointcut } = settings;
    const found: MembersMessage = { type: 'members', advised: [], unmatched: [], unreached: [] };
    const functions = new Map<number, Description>();
    const hasTypes = format?.endsWith('typescript');
    const probed = addProbes(hasTypes ? stripTypesQuietly(source, path) : source, path, {
      prefix,
      records: command !== 'monitor' ? 'calls' : timesEveryCall(settings) ? 'times' : 'counts',
      givesTargets: this.#selection.needsTargets,
      addsConstructors: pointcut?.includes('constructor') ?? false,
      choose: (description, obstacle) => {
        const number = this.#choose(description, obstacle, found);
        if (number !== undefined) functions.set(number, description);
        return number;
      },
    });
    this.#channel.send(found);
    if (functions.size === 0) return undefined;
    if (command !== 'monitor' || this.#selection.needsTargets) this.#onProbed(functions);
    // Lines keep their numbers anyway, so a map is worth making only if Node will read it.
    const map = cells[WANTS_SOURCE_MAPS] ? mapToOriginal(probed, pathToFileURL(path).href) : undefined;
    return {
      source: map ? withInlineMap(probed.code, map) : probed.code,
      // If the format still said TypeScript, Node would compile the code again and replace our source map with its own.
      format: hasTypes && transformsTypes() ? format!.replace(/-?typescript$/, '') || undefined : format,
    };
  }

  #choose(description: Description, obstacle: string | undefined, found: MembersMessage): number | undefined {
    const { command, pointcut, explain } = this.#state.settings;
    const { member, className, isHelper } = description;
    const isUndecided = this.#selection.dependsOnTarget(description);
    const isSelected = !isUndecided && this.#selection.selectsByName(description);
    if (!isSelected) found.unmatched.push({ ...member, className });
    if (!isSelected && !isUndecided) return undefined;
    const reason = obstacle ?? (isHelper && pointcut === undefined && command !== 'monitor' ? LEFT_OUT : undefined);
    if (reason) {
      if (explain) found.unreached.push({ ...member, reason });
      return undefined;
    }
    const number = nextNumber(this.#state);
    if (number === undefined) throw new RangeError('The program has more than a million functions.');
    if (isSelected) found.advised.push([number, member]);
    return number;
  }
}

/** Node warns that this function of its own is experimental, but not when it strips types by itself. */
function stripTypesQuietly(source: string, path: string): string {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return stripTypes(source, path);
  } finally {
    process.emitWarning = emitWarning;
  }
}

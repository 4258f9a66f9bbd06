// The hooks that `module.register` runs on a thread of their own, where Node has no `module.registerHooks`.
import { fileFilter } from './include.js';
import { weaveLoaded, type Loaded, type LoadSettings } from './node-loading.js';

export interface HookData {
  readonly include: RegExp;
  readonly wantsSourceMaps: boolean;
}

// Each registration imports this module under a URL of its own, and so has its own settings.
let settings: LoadSettings;

export function initialize(data: HookData): void {
  settings = { isIncluded: fileFilter(data), wantsSourceMaps: () => data.wantsSourceMaps };
}

export async function load(
  url: string,
  context: object,
  next: (url: string, context: object) => Promise<Loaded>,
): Promise<Loaded> {
  return weaveLoaded(url, await next(url, context), settings);
}

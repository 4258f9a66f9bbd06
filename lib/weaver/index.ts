export type { IncludeOptions } from './include.js';
export { weaverPlugin, type WeaverPlugin } from './plugin.js';
export { registerWeaver, type RegisterOptions } from './register.js';
export type { SourceMap } from './rewrite/source-maps.js';
export { addWovenAdvisors, unmatchedAdvisors } from './runtime/woven-advisors.js';
export { weave, type WeaveOptions, type Woven } from './weave.js';

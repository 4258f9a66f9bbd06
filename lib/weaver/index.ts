export type { IncludeOptions } from './tools/include.js';
export { weaverPlugin, type WeaverPlugin } from './tools/plugin.js';
export { registerWeaver, type RegisterOptions } from './tools/register.js';
export type { SourceMap } from './rewrite/source-maps.js';
export { addWovenAdvisors, unmatchedAdvisors } from './runtime/woven-advisors.js';
export { weave, type WeaveOptions, type Woven } from './weave.js';

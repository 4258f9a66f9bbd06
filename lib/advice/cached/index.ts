export { CacheEvict, CachePut, Cacheable } from './annotations.js';
export type { CacheEvictSettings, CachePutSettings, CacheableSettings } from './annotations.js';
export { cached, type CacheSelection, type CacheStats, type CachedAdvisor, type CachedOptions } from './cached.js';
export type { CacheStore } from './shared/store-client.js';

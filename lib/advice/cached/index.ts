export { CacheEvict, Cacheable, type CacheEvictSettings, type CacheableSettings } from './annotations.js';
export { cached, type CachedOptions } from './cached.js';
export type { CacheStore } from './shared-cache.js';
